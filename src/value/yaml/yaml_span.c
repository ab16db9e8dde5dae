/* A tree of byte ranges from libyaml's marks. */
#include "value/yaml/yaml_span.h"

/* Marks count characters. They come nearly in order, so a cursor turns them into bytes. */
typedef struct cursor {
    gt_yaml_events *events;
    size_t character, byte;
} cursor;

static size_t byte_of(cursor *at, yaml_mark_t mark)
{
    const gt_str text = at->events->input;
    for (; at->character < mark.index && at->byte < text.size; at->character++)
        while (++at->byte < text.size && (text.data[at->byte] & 0xC0) == 0x80)
            continue;
    for (; at->character > mark.index; at->character--)
        while (--at->byte > 0 && (text.data[at->byte] & 0xC0) == 0x80)
            continue;
    return at->byte;
}

static bool opens_brackets(const yaml_event_t *event)
{
    if (event->type == YAML_SEQUENCE_START_EVENT)
        return event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    return event->type == YAML_MAPPING_START_EVENT &&
           event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
}

static gt_status read_node(cursor *at, gt_yaml_span **result);

static gt_status read_member(cursor *at, gt_yaml_span **result)
{
    const char *name = gt_arena_str(at->events->task->arena, at->events->text);
    gt_yaml_span *key = NULL;
    GT_TRY(read_node(at, &key));
    GT_TRY(gt_yaml_next(at->events));
    GT_TRY(read_node(at, result));
    (*result)->key = name;
    (*result)->key_end = key->end;
    return GT_OK;
}

/* Starts at the node's first event, and stops at its last. */
static gt_status read_node(cursor *at, gt_yaml_span **result)
{
    gt_yaml_events *events = at->events;
    gt_yaml_span *span = *result = GT_NEW(events->task->arena, gt_yaml_span);
    if (!span)
        return gt_fail_memory(events->task->error);
    span->kind = events->kind;
    span->in_brackets = opens_brackets(&events->event);
    span->start = byte_of(at, events->event.start_mark);
    span->end = byte_of(at, events->event.end_mark);
    if (span->kind != GT_YAML_LIST && span->kind != GT_YAML_MAP)
        return GT_OK;

    for (gt_yaml_span **child = &span->first;; child = &(*child)->next) {
        GT_TRY(gt_yaml_next(events));
        if (events->kind == GT_YAML_END)
            break;
        GT_TRY(span->kind == GT_YAML_MAP ? read_member(at, child) : read_node(at, child));
        span->end = (*child)->end;
    }
    if (span->in_brackets)
        span->end = byte_of(at, events->event.end_mark);
    return GT_OK;
}

gt_status gt_yaml_spans(const gt_task *task, gt_str text, gt_yaml_span **root)
{
    GT_AUTO(gt_yaml_events) events = {0};
    GT_TRY(gt_yaml_events_open(task, text, NULL, &events));
    GT_TRY(gt_yaml_next(&events));
    return read_node(&(cursor){.events = &events}, root);
}
