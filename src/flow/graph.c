/* Works out what each node calls: a builtin, or a component and its operation. */
#include "flow/graph.h"

#include "flow/flow.h"

static const struct {
    const char *id;
    gt_node_kind kind;
} own_builtins[] = {
    {"emit.", GT_NODE_EMIT},          {"session.wait", GT_NODE_WAIT},
    {"flow.call", GT_NODE_CALL},      {"flow.goto", GT_NODE_GOTO},
    {"var.set", GT_NODE_VAR_SET},     {"state.get", GT_NODE_STATE_GET},
    {"state.set", GT_NODE_STATE_SET}, {"provider.invoke", GT_NODE_PROVIDER},
};

static gt_node_kind kind_of(const char *id)
{
    /* Runners know these, although no source can name them. */
    if (gt_starts_with(id, "mcp:") || gt_starts_with(id, "a2a:") || gt_text_is(id, "media.create"))
        return GT_NODE_PLATFORM;
    if (!gt_is_builtin(id))
        return GT_NODE_COMPONENT;
    for (size_t i = 0; i < GT_COUNT(own_builtins); i++)
        if (gt_starts_with(id, own_builtins[i].id))
            return own_builtins[i].kind;
    return GT_NODE_PLATFORM;
}

static const char *filled_text(const gt_value *map, const char *key)
{
    const char *text = gt_get_text(map, key);
    return gt_is_blank(text) ? NULL : text;
}

const char *gt_mapping_operation(const gt_value *mapping)
{
    const char *operation = filled_text(mapping, "operation");
    return operation ? operation : filled_text(mapping, "op");
}

static void read_call(gt_node *node, const gt_value *call)
{
    node->target = filled_text(call, "id");
    node->operation = filled_text(call, "operation");
    if (gt_starts_with(node->operation, "emit.")) {
        node->target = node->operation;
        return;
    }
    if (gt_text_is(node->operation, GT_COMPONENT_EXEC))
        node->operation = NULL;
    else if (!gt_text_is(node->target, GT_COMPONENT_EXEC))
        return;
    node->is_exec = true;
    const char *named = filled_text(node->mapping, "component");
    named = named ? named : filled_text(node->mapping, "component_ref");
    node->target = named ? named : node->target;
}

/* Builders write an empty map where the source has no mapping. */
static const gt_value *optional_mapping(const gt_value *record, const char *key)
{
    const gt_value *mapping = gt_get(gt_get(record, key), "mapping");
    return gt_value_count(mapping) || gt_value_str(mapping).size ? mapping : NULL;
}

static void read_mappings(gt_arena *arena, gt_node *node, const gt_value *record)
{
    const gt_value *mapping = gt_node_input(record);
    node->vars_out = gt_get(mapping, "vars_out");
    node->mapping = node->vars_out ? gt_value_without(arena, mapping, "vars_out")
                    : mapping      ? mapping
                                   : gt_new_null(arena);
    node->output_mapping = optional_mapping(record, "output");
    node->error_mapping = optional_mapping(record, "err_map");
}

/* A manifest may hold a builtin in two halves, as "emit" and "response". */
static void join_builtin(gt_arena *arena, gt_node *node)
{
    if (!node->operation || kind_of(node->target) != GT_NODE_COMPONENT)
        return;
    const char *whole = gt_format(arena, "%s.%s", node->target, node->operation);
    if (kind_of(whole) != GT_NODE_COMPONENT) {
        node->target = whole;
        node->operation = NULL;
    }
}

static void split_target(gt_arena *arena, gt_node *node, gt_component_test is_component,
                         const void *user)
{
    gt_reference reference;
    if (node->kind != GT_NODE_COMPONENT || node->operation || gt_mapping_operation(node->mapping) ||
        !gt_reference_split(node->target, is_component, user, &reference))
        return;
    node->target = gt_arena_str(arena, reference.component);
    node->operation = reference.operation;
}

gt_status gt_graph_make(const gt_task *task, const char *id, const gt_value *graph,
                        gt_component_test is_component, const void *user, gt_graph *plan)
{
    const gt_value *records = gt_get(graph, "nodes");
    if (!gt_value_is_none(records) && records->type != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "the nodes of the flow \"%s\" are %s, not a map", id,
                       gt_type_phrase(records->type));
    *plan = (gt_graph){id, graph, GT_NEW_ARRAY(task->arena, gt_node, gt_value_count(records))};
    if (!plan->nodes)
        return gt_fail_memory(task->error);
    GT_EACH_MEMBER (record, records) {
        gt_node *node = &plan->nodes[plan->node_count];
        gt_index_add(&plan->node_index, task->arena, record->key, plan->node_count++);
        node->name = record->key.data;
        node->routing = gt_get(record->value, "routing");
        read_mappings(task->arena, node, record->value);
        read_call(node, gt_get(record->value, "component"));
        if (!node->target)
            return gt_fail(task->error, GT_ERR_INVALID,
                           "the node \"%s\" of the flow \"%s\" names nothing to call", node->name,
                           id);
        if (!is_component(user, gt_str_of(node->target)))
            join_builtin(task->arena, node);
        node->kind = kind_of(node->target);
        split_target(task->arena, node, is_component, user);
    }
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_graph_node(const gt_graph *plan, const char *name, const gt_node **node,
                        gt_error *error)
{
    if (plan->node_count == 0)
        return gt_fail(error, GT_ERR_INVALID, "the flow \"%s\" has no nodes", plan->id);
    const char *wanted = name ? name : gt_get_text(gt_get(plan->graph, "entrypoints"), "default");
    size_t at = 0;
    if (!wanted || gt_index_find(&plan->node_index, gt_str_of(wanted), &at)) {
        *node = &plan->nodes[at];
        return GT_OK;
    }
    const gt_status status = gt_fail(error, name ? GT_ERR_NOT_FOUND : GT_ERR_INVALID,
                                     "the flow \"%s\" has no node \"%s\"", plan->id, wanted);
    const char *nearest = NULL;
    for (size_t i = 0; i < plan->node_count; i++)
        if (gt_is_better_suggestion(wanted, plan->nodes[i].name, nearest))
            nearest = plan->nodes[i].name;
    return gt_suggest(status, error, nearest);
}
