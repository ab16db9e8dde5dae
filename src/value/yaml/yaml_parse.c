/* YAML to a tree, from libyaml's events. An alias shares its anchor's children, but counts against
 * the limits as the copy that a writer will make of it. */
#include "base/io/slips.h"
#include "value/budget.h"
#include "value/yaml/yaml.h"
#include "value/yaml/yaml_events.h"
#include "value/yaml/yaml_quick.h"

/* How large a value is once every alias in it is spelled out. */
typedef struct extent {
    uint64_t values, bytes;
    unsigned deepest;
} extent;

typedef struct anchor {
    const gt_value *value; /* NULL while it is being read */
    extent size;           /* `deepest` counts from the value itself */
} anchor;

typedef struct parser {
    gt_yaml_events events;
    gt_budget budget;
    gt_index anchor_names;
    gt_buffer anchors;
    extent seen;
    uint64_t aliased_values;
} parser;

static void parser_release(parser *self)
{
    gt_yaml_events_release(&self->events);
    gt_buffer_release(&self->anchors);
}

#define fail(self, line, ...)                                                                      \
    gt_fail_at((self)->budget.task->error, GT_ERR_INVALID, (self)->budget.file, line, __VA_ARGS__)

static gt_status parse_node(parser *self, unsigned depth, gt_value **value);

static gt_status check_expansion(const parser *self, unsigned line)
{
    const gt_task *task = self->budget.task;
    gt_status status = gt_limit_check(task, GT_LIMIT_ALIAS_NODES, self->aliased_values, NULL);
    if (status == GT_OK)
        status = gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, self->seen.bytes, NULL);
    if (status != GT_OK)
        gt_error_locate(task->error, self->budget.file, line);
    return status;
}

static gt_status parse_alias(parser *self, unsigned depth, gt_value **value)
{
    const char *name = self->events.anchor;
    const unsigned line = self->events.line;
    size_t number;
    if (!gt_index_find(&self->anchor_names, gt_str_of(name), &number))
        return fail(self, line, "the alias *%s has no anchor before it", name);
    const anchor *found = &GT_BUFFER_ITEMS(&self->anchors, anchor)[number];
    if (!found->value)
        return fail(self, line, "the alias *%s is inside its own anchor", name);

    self->aliased_values = gt_add_capped(self->aliased_values, found->size.values);
    self->seen.values = gt_add_capped(self->seen.values, found->size.values);
    self->seen.bytes = gt_add_capped(self->seen.bytes, found->size.bytes);
    self->seen.deepest = GT_MAX(self->seen.deepest, depth - 1 + found->size.deepest);
    GT_TRY(check_expansion(self, line));
    GT_TRY(gt_budget_depth(&self->budget, self->seen.deepest, line));
    /* Only the top is copied, to have a line of its own. */
    *value = GT_NEW(self->budget.task->arena, gt_value);
    if (*value)
        **value = *found->value;
    return GT_OK;
}

static gt_status parse_items(parser *self, unsigned depth, gt_value *list)
{
    for (;;) {
        GT_TRY(gt_yaml_next(&self->events));
        if (self->events.kind == GT_YAML_END)
            return GT_OK;
        gt_value *item = NULL;
        GT_TRY(parse_node(self, depth, &item));
        gt_push(list, item);
    }
}

static gt_status parse_key(parser *self, unsigned depth, gt_str *key)
{
    gt_value *node = NULL;
    GT_TRY(parse_node(self, depth, &node));
    *key = gt_value_str(node);
    if (node->type == GT_TEXT)
        return GT_OK;
    gt_error *error = self->budget.task->error;
    return gt_hint(fail(self, node->line, "a key must be text, not %s", gt_type_phrase(node->type)),
                   error, "put it in quotes%s",
                   node->type == GT_MAP ? "; a value that starts with {{ needs them too" : "");
}

static gt_status merge_map(const parser *self, gt_value *map, const gt_value *source)
{
    if (source->type != GT_MAP)
        return fail(self, source->line, "<< merges a map or a list of maps, not %s",
                    gt_type_phrase(source->type));
    GT_EACH_MEMBER (member, source)
        if (!gt_get_str(map, member->key))
            gt_put_shared(map, member->key, member->value);
    return GT_OK;
}

/* A map's own keys come first and win; then those of each source in turn. */
static gt_status merge(const parser *self, gt_value *map, const gt_value *sources)
{
    if (sources->type != GT_LIST)
        return merge_map(self, map, sources);
    GT_EACH_ITEM (source, sources)
        GT_TRY(merge_map(self, map, source));
    return GT_OK;
}

static gt_status parse_members(parser *self, unsigned depth, gt_value *map)
{
    const gt_value *merged = NULL;
    for (;;) {
        GT_TRY(gt_yaml_next(&self->events));
        if (self->events.kind == GT_YAML_END)
            return merged ? merge(self, map, merged) : GT_OK;
        const unsigned line = self->events.line;
        const bool is_plain = self->events.plain && !self->events.tag;
        gt_str key;
        gt_value *value = NULL;
        GT_TRY(parse_key(self, depth, &key));
        GT_TRY(gt_yaml_next(&self->events));
        GT_TRY(parse_node(self, depth, &value));

        const bool is_merge = is_plain && gt_str_equal(key, GT_STR("<<"));
        const gt_value *earlier = is_merge ? merged : gt_get_str(map, key);
        if (earlier)
            return fail(self, line, "duplicate key \"%s\"; the first is on line %u", key.data,
                        earlier->line);
        if (is_merge)
            merged = gt_at_line(value, line);
        else
            gt_put_shared(map, key, gt_at_line(value, line));
    }
}

static gt_status parse_content(parser *self, unsigned depth, gt_value **value)
{
    self->seen.values++;
    self->seen.bytes += self->events.text.size;
    GT_TRY(gt_yaml_value(&self->events, value));
    if (self->events.kind == GT_YAML_SCALAR)
        return GT_OK;
    self->seen.deepest = GT_MAX(self->seen.deepest, depth);
    GT_TRY(gt_budget_depth(&self->budget, depth, self->events.line));
    return self->events.kind == GT_YAML_LIST ? parse_items(self, depth + 1, *value)
                                             : parse_members(self, depth + 1, *value);
}

static gt_status parse_anchored(parser *self, unsigned depth, gt_value **value)
{
    const gt_task *task = self->budget.task;
    const gt_str name = gt_str_of(gt_arena_text(task->arena, self->events.anchor));
    const size_t next = GT_BUFFER_COUNT(&self->anchors, anchor);
    const size_t number = gt_index_add(&self->anchor_names, task->arena, name, next);
    if (number == next && !GT_BUFFER_PUSH(&self->anchors, anchor))
        return gt_fail_memory(task->error);
    GT_BUFFER_ITEMS(&self->anchors, anchor)[number].value = NULL;

    const extent before = self->seen;
    self->seen.deepest = depth - 1;
    GT_TRY(parse_content(self, depth, value));
    const extent size = {self->seen.values - before.values, self->seen.bytes - before.bytes,
                         self->seen.deepest - (depth - 1)};
    self->seen.deepest = GT_MAX(self->seen.deepest, before.deepest);
    anchor *slot = &GT_BUFFER_ITEMS(&self->anchors, anchor)[number];
    if (!slot->value) /* else the name was used again inside, and the later use wins */
        *slot = (anchor){*value, size};
    return GT_OK;
}

/* Reads the node that starts at the current event. */
static gt_status parse_node(parser *self, unsigned depth, gt_value **value)
{
    const unsigned line = self->events.line;
    GT_TRY(gt_budget_spend(&self->budget, 1));
    if (self->events.kind == GT_YAML_ALIAS)
        GT_TRY(parse_alias(self, depth, value));
    else if (self->events.anchor)
        GT_TRY(parse_anchored(self, depth, value));
    else
        GT_TRY(parse_content(self, depth, value));
    return gt_at_line(*value, line) ? GT_OK : gt_fail_memory(self->budget.task->error);
}

static gt_status parse_document(parser *self, const gt_value **value)
{
    GT_TRY(gt_yaml_next(&self->events));
    if (self->events.kind == GT_YAML_END) {
        *value = gt_at_line(gt_new_null(self->budget.task->arena), 1);
        return GT_OK;
    }
    gt_value *root = NULL;
    GT_TRY(parse_node(self, 1, &root));
    *value = root;
    return gt_yaml_next(&self->events);
}

gt_status gt_yaml_parse_fully(const gt_task *task, gt_str text, const char *file,
                              const gt_value **value)
{
    GT_AUTO(parser) self = {.budget = gt_budget_begin_typed(task, file)};
    GT_TRY(gt_yaml_events_open(task, text, file, &self.events));
    return parse_document(&self, value);
}

gt_status gt_yaml_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, text.size, file));
    if (file)
        gt_warn_of_yaml_spaces(task, text, file);
    *value = gt_yaml_parse_quickly(task, text);
    return gt_task_end(task, *value ? GT_OK : gt_yaml_parse_fully(task, text, file, value));
}
