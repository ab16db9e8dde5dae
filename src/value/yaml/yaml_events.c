/* libyaml's events and errors, in our terms. */
#include "value/yaml/yaml_events.h"

#include "base/io/slips.h"
#include "base/text/text.h"
#include "value/yaml/yaml_scalar.h"

#define CORE_TAG "tag:yaml.org,2002:"

#define fail(events, line, ...)                                                                    \
    gt_fail_at((events)->task->error, GT_ERR_INVALID, (events)->file, line, __VA_ARGS__)

enum {
    MOST_TAG_DIRECTIVES = 100
};

/* libyaml compares each %TAG with all before it. One starts the text, or follows a line break or a
 * byte-order mark, whose last bytes these are. */
static gt_status check_directives(const gt_yaml_events *events)
{
    static const char last_bytes[] = "\n\r\x85\xA8\xA9\xBF";
    const char *start = events->input.data, *end = start + events->input.size;
    size_t count = 0;
    for (const char *at = start; (at = memmem(at, (size_t)(end - at), "%TAG", 4)); at++)
        if ((at == start || strchr(last_bytes, at[-1])) && ++count > MOST_TAG_DIRECTIVES)
            return gt_fail_at(events->task->error, GT_ERR_LIMIT, events->file,
                              gt_line_at(events->input, (size_t)(at - start)),
                              "YAML cannot have more than %d %%TAG lines", MOST_TAG_DIRECTIVES);
    return GT_OK;
}

gt_status gt_yaml_events_open(const gt_task *task, gt_str text, const char *file,
                              gt_yaml_events *events)
{
    events->task = task;
    events->file = file;
    events->input = text.size ? text : GT_STR("");
    GT_TRY(check_directives(events));
    if (!yaml_parser_initialize(&events->parser))
        return gt_fail_memory(task->error);
    yaml_parser_set_encoding(&events->parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&events->parser, (const unsigned char *)events->input.data,
                                 text.size);
    return GT_OK;
}

void gt_yaml_events_release(gt_yaml_events *events)
{
    yaml_event_delete(&events->event);
    yaml_parser_delete(&events->parser);
}

static bool is_indented_with_tab(gt_str text, size_t lines_before)
{
    gt_str line = {0};
    for (size_t i = 0; i <= lines_before; i++)
        if (!gt_str_split(&text, '\n', &line))
            return false;
    while (gt_str_starts_with(line, " "))
        line = gt_str_skip(line, 1);
    return gt_str_starts_with(line, "\t");
}

static gt_status fail_syntax(const gt_yaml_events *events)
{
    const yaml_parser_t *parser = &events->parser;
    gt_error *error = events->task->error;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        return gt_fail_memory(error);
    if (parser->error == YAML_READER_ERROR)
        return fail(events, gt_line_at(events->input, parser->problem_offset), "not valid YAML: %s",
                    parser->problem);

    const unsigned line = (unsigned)parser->problem_mark.line + 1;
    if (parser->error == YAML_SCANNER_ERROR && is_indented_with_tab(events->input, line - 1))
        return gt_hint(fail(events, line, "not valid YAML: a tab is used as indentation"), error,
                       "indent with spaces");
    if (parser->context)
        return fail(events, line, "not valid YAML: %s %s that starts on line %zu", parser->problem,
                    parser->context, parser->context_mark.line + 1);
    const gt_status status = fail(events, line, "not valid YAML: %s", parser->problem);
    if (gt_starts_with(parser->problem, "mapping values"))
        gt_error_hint(error, "check the indentation, and put text that holds \": \" in quotes");
    return status;
}

static void set_node(gt_yaml_events *events, gt_yaml_kind kind, const yaml_char_t *anchor,
                     const yaml_char_t *tag)
{
    events->kind = kind;
    events->anchor = (const char *)anchor;
    events->tag = (const char *)tag;
    events->text = GT_STR("");
    events->plain = false;
}

gt_status gt_yaml_next(gt_yaml_events *events)
{
    yaml_event_t *event = &events->event;
    yaml_event_delete(event);
    if (!yaml_parser_parse(&events->parser, event)) {
        const gt_status status = fail_syntax(events);
        (void)gt_hint_at_slip(events->task->error, events->input);
        return status;
    }
    events->line = (unsigned)event->start_mark.line + 1;

    switch (event->type) {
    case YAML_SCALAR_EVENT:
        set_node(events, GT_YAML_SCALAR, event->data.scalar.anchor, event->data.scalar.tag);
        events->text = (gt_str){(const char *)event->data.scalar.value, event->data.scalar.length};
        events->plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
        return GT_OK;
    case YAML_ALIAS_EVENT:
        set_node(events, GT_YAML_ALIAS, event->data.alias.anchor, NULL);
        return GT_OK;
    case YAML_SEQUENCE_START_EVENT:
        set_node(events, GT_YAML_LIST, event->data.sequence_start.anchor,
                 event->data.sequence_start.tag);
        return GT_OK;
    case YAML_MAPPING_START_EVENT:
        set_node(events, GT_YAML_MAP, event->data.mapping_start.anchor,
                 event->data.mapping_start.tag);
        return GT_OK;
    case YAML_DOCUMENT_START_EVENT:
        if (events->has_document)
            return fail(events, events->line,
                        "a second YAML document starts here; the file may hold only one");
        events->has_document = true;
        return gt_yaml_next(events);
    case YAML_STREAM_START_EVENT:
    case YAML_DOCUMENT_END_EVENT:
        return gt_yaml_next(events);
    default:
        set_node(events, GT_YAML_END, NULL, NULL);
        return GT_OK;
    }
}

/* GT_ABSENT for a tag that is not of the core schema. */
static gt_type type_of_tag(const char *tag)
{
    static const char names[][6] = {
        [GT_NULL] = "null", [GT_BOOL] = "bool", [GT_INT] = "int", [GT_FLOAT] = "float",
        [GT_TEXT] = "str",  [GT_LIST] = "seq",  [GT_MAP] = "map",
    };
    if (gt_text_is(tag, CORE_TAG "timestamp"))
        return GT_TEXT;
    for (size_t type = 0; type < GT_COUNT(names); type++)
        if (names[type][0] && gt_starts_with(tag, CORE_TAG) &&
            gt_text_is(tag + strlen(CORE_TAG), names[type]))
            return (gt_type)type;
    return GT_ABSENT;
}

static gt_status read_scalar(const gt_yaml_events *events, gt_type tagged, gt_value **value)
{
    gt_arena *arena = events->task->arena;
    gt_value resolved;
    const bool is_text = events->tag ? tagged == GT_TEXT || tagged == GT_ABSENT : !events->plain;
    switch (is_text ? GT_PLAIN_TEXT : gt_yaml_resolve(events->text, &resolved)) {
    case GT_PLAIN_TEXT:
        *value = gt_new_str(arena, events->text);
        return GT_OK;
    case GT_PLAIN_TOO_WIDE:
        return gt_hint(
            fail(events, events->line, "the integer %s does not fit in 64 bits", events->text.data),
            events->task->error, "put it in quotes to make it text");
    default:
        if (tagged == GT_FLOAT && gt_value_float(&resolved, &resolved.as.number.float_value))
            resolved.type = GT_FLOAT;
        *value = gt_value_copy(arena, &resolved);
        return GT_OK;
    }
}

gt_status gt_yaml_value(const gt_yaml_events *events, gt_value **value)
{
    const char *tag = events->tag;
    const gt_type tagged = tag ? type_of_tag(tag) : GT_ABSENT;
    if (tag && tagged == GT_ABSENT && !gt_text_is(tag, "!"))
        return gt_hint(fail(events, events->line, "the tag \"%s\" is not supported", tag),
                       events->task->error, "put text that starts with ! in quotes");
    if (events->kind == GT_YAML_SCALAR)
        GT_TRY(read_scalar(events, tagged, value));
    else
        *value =
            gt_new_group(events->task->arena, events->kind == GT_YAML_MAP ? GT_MAP : GT_LIST, 0);
    if (!*value)
        return gt_fail_memory(events->task->error);
    if (tagged != GT_ABSENT && tagged != (*value)->type)
        return fail(events, events->line, "the tag !!%s does not fit %s", tag + strlen(CORE_TAG),
                    gt_type_phrase((*value)->type));
    return GT_OK;
}
