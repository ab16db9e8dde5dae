/* Decodes a flow's document into a gt_graph, and finds nodes in it. */
#include "flow/graph.h"

static gt_flow_route decode_route(const gt_value *route)
{
    return (gt_flow_route){
        .to = gt_get(route, "to"),
        .next = gt_get(route, "next"),
        .condition = gt_get(route, "condition"),
        .status = gt_get_text(route, "status"),
        .event = gt_get_text(route, "event"),
        .on_message = gt_value_is_true(gt_get(route, "on_message")),
        .reply = gt_value_is_true(gt_get(route, "reply")),
        .out = gt_value_is_true(gt_get(route, "out")),
    };
}

static gt_routing decode_routing(gt_arena *arena, const gt_value *document)
{
    const gt_value *next = gt_get(document, "next"), *branch = gt_get(document, "branch");
    gt_routing routing = {
        .ending = gt_value_text(document),
        .next = gt_get(next, "node_id"),
        .on_status = gt_get(branch, "on_status"),
        .fallback = gt_get(branch, "default"),
        .custom = gt_get(document, "custom"),
    };
    if (next && !routing.next) /* A diagram shows such a route as leading to no node. */
        routing.next = gt_new_null(arena);
    const bool ends = gt_value_is_none(document) || gt_text_is(routing.ending, "end") ||
                      gt_text_is(routing.ending, "reply");
    routing.form = ends                          ? GT_ROUTING_END
                   : gt_value_text(routing.next) ? GT_ROUTING_NEXT
                   : routing.custom              ? GT_ROUTING_CUSTOM
                   : branch                      ? GT_ROUTING_BRANCH
                                                 : GT_ROUTING_UNKNOWN;
    gt_flow_route *routes =
        routing.custom ? GT_NEW_ARRAY(arena, gt_flow_route, gt_value_count(routing.custom)) : NULL;
    GT_EACH_ITEM (route, routes ? routing.custom : NULL)
        routes[routing.route_count++] = decode_route(route);
    routing.routes = routes;
    return routing;
}

/* Builders write an empty map where the source has no mapping. */
static const gt_value *optional_mapping(const gt_value *node, const char *key)
{
    const gt_value *mapping = gt_get(gt_get(node, key), "mapping");
    return gt_value_count(mapping) || gt_value_str(mapping).size ? mapping : NULL;
}

static gt_node decode_node(gt_arena *arena, gt_str name, const gt_value *document)
{
    const gt_value *named = gt_get(document, "component");
    const gt_node_call call = {named, gt_get_text(named, "id"), gt_get_text(named, "operation"),
                               gt_get_text(named, "pack_alias")};
    return (gt_node){
        .name = name.data,
        .name_size = name.size,
        .document = document,
        .call = call,
        .is_exec =
            gt_text_is(call.id, GT_COMPONENT_EXEC) || gt_text_is(call.operation, GT_COMPONENT_EXEC),
        .input = gt_get(gt_get(document, "input"), "mapping"),
        .output_mapping = optional_mapping(document, "output"),
        .error_mapping = optional_mapping(document, "err_map"),
        .routing = decode_routing(arena, gt_get(document, "routing")),
    };
}

gt_graph gt_graph_outline(const char *id, const gt_value *document)
{
    const gt_value *entrypoints = gt_get(document, "entrypoints");
    return (gt_graph){
        .id = id,
        .document = document,
        .entrypoints = entrypoints,
        .metadata = gt_get(document, "metadata"),
        .start = gt_get(entrypoints, "default"),
        .by_name = gt_get(document, "nodes"),
    };
}

gt_status gt_graph_decode(const gt_task *task, const char *id, const gt_value *document,
                          gt_graph *graph)
{
    *graph = gt_graph_outline(id, document);
    graph->nodes = GT_NEW_ARRAY(task->arena, gt_node, gt_value_count(graph->by_name));
    if (!graph->nodes)
        return gt_fail_memory(task->error);
    GT_EACH_MEMBER (node, graph->by_name)
        graph->nodes[graph->node_count++] = decode_node(task->arena, node->key, node->value);
    return gt_arena_check(task->arena, task->error);
}

const gt_node *gt_graph_find(const gt_graph *graph, gt_str name)
{
    const size_t at = gt_map_position(graph->by_name, name);
    return at < graph->node_count ? &graph->nodes[at] : NULL;
}

gt_status gt_graph_node(const gt_graph *graph, const char *name, const gt_node **node,
                        gt_error *error)
{
    if (graph->node_count == 0)
        return gt_fail(error, GT_ERR_INVALID, "the flow \"%s\" has no nodes", graph->id);
    const char *wanted = name ? name : gt_value_text(graph->start);
    *node = wanted ? gt_graph_find(graph, gt_str_of(wanted)) : graph->nodes;
    if (*node)
        return GT_OK;
    const gt_status status = gt_fail(error, name ? GT_ERR_NOT_FOUND : GT_ERR_INVALID,
                                     "the flow \"%s\" has no node \"%s\"", graph->id, wanted);
    const char *nearest = NULL;
    GT_EACH_NODE (each, graph)
        if (gt_is_better_suggestion(wanted, each->name, nearest))
            nearest = each->name;
    return gt_suggest(status, error, nearest);
}
