/* Works out what each node calls: a builtin, or a component and its operation. */
#include "flow/graph.h"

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

static void choose_target(gt_node *node)
{
    node->target = gt_is_blank(node->call.id) ? NULL : node->call.id;
    node->operation = gt_is_blank(node->call.operation) ? NULL : node->call.operation;
    if (gt_starts_with(node->operation, "emit.")) {
        node->target = node->operation;
        return;
    }
    if (!node->is_exec)
        return;
    if (gt_text_is(node->operation, GT_COMPONENT_EXEC))
        node->operation = NULL;
    const char *named = filled_text(node->mapping, "component");
    named = named ? named : filled_text(node->mapping, "component_ref");
    node->target = named ? named : node->target;
}

/* A manifest may hold a builtin in two halves, as "emit" and "response". */
static void join_builtin(gt_arena *arena, gt_node *node)
{
    if (!node->operation || gt_node_kind_of(node->target) != GT_NODE_COMPONENT)
        return;
    const char *whole = gt_format(arena, "%s.%s", node->target, node->operation);
    if (gt_node_kind_of(whole) != GT_NODE_COMPONENT) {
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

gt_status gt_graph_link(const gt_task *task, gt_graph *graph, gt_component_test is_component,
                        const void *user)
{
    gt_arena *arena = task->arena;
    for (gt_node *node = graph->nodes; node < graph->nodes + graph->node_count; node++) {
        node->vars_out = gt_get(node->input, "vars_out");
        node->mapping = node->vars_out ? gt_value_without(arena, node->input, "vars_out")
                        : node->input  ? node->input
                                       : gt_new_null(arena);
        choose_target(node);
        if (!node->target)
            return gt_fail(task->error, GT_ERR_INVALID,
                           "the node \"%s\" of the flow \"%s\" names nothing to call", node->name,
                           graph->id);
        if (!is_component(user, gt_str_of(node->target)))
            join_builtin(arena, node);
        node->kind = gt_node_kind_of(node->target);
        split_target(arena, node, is_component, user);
    }
    return gt_arena_check(arena, task->error);
}
