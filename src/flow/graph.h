/* A flow's graph as C types, decoded from the document that flow.h describes.
 *
 * A pack can store any document, so a part that is missing or has the wrong type is no error here.
 * Fields point into the document, and a value is NULL where the document lacks it. A name stays a
 * gt_value where a finding needs its line. */
#ifndef GT_FLOW_GRAPH_H
#define GT_FLOW_GRAPH_H

#include "base/task.h"
#include "flow/reference.h"
#include "value/value.h"

/* One route of a custom routing. */
typedef struct gt_flow_route {
    const gt_value *to, *next; /* `next` is an older spelling of `to` */
    const gt_value *condition;
    const char *status, *event;
    bool on_message, reply, out;
} gt_flow_route;

typedef enum gt_routing_form {
    GT_ROUTING_END,
    GT_ROUTING_NEXT,
    GT_ROUTING_CUSTOM,
    GT_ROUTING_BRANCH,
    GT_ROUTING_UNKNOWN
} gt_routing_form;

typedef struct gt_routing {
    gt_routing_form form; /* the one that a run follows, if the document has several */
    const char *ending;   /* "end" or "reply" */
    const gt_value *next;
    const gt_value *on_status, *fallback; /* a branch's map from status to node, and its default */
    const gt_value *custom;               /* the list that `routes` was decoded from */
    const gt_flow_route *routes;
    size_t route_count;
} gt_routing;

/* What a node calls, as the document spells it. */
typedef struct gt_node_call {
    const gt_value *document;
    const char *id, *operation, *pack_alias;
} gt_node_call;

typedef struct gt_node {
    const char *name;
    size_t name_size;
    const gt_value *document;
    gt_node_call call;
    bool is_exec; /* The call is `component.exec`, so the input may name the component. */
    const gt_value *input;
    const gt_value *output_mapping, *error_mapping; /* each NULL if it is empty */
    gt_routing routing;

    /* gt_graph_link sets the rest, for a run. */
    gt_node_kind kind;
    const char *target;      /* the builtin or the component */
    const char *operation;   /* NULL if the mapping names it, or if `target` still ends in it */
    const gt_value *mapping; /* the input without its `vars_out`; never NULL */
    const gt_value *vars_out;
} gt_node;

typedef struct gt_graph {
    const char *id;
    const gt_value *document; /* kept for its exact bytes; NULL if the flow cannot be read */
    const gt_value *entrypoints, *metadata;
    const gt_value *start;   /* the entrypoint "default" */
    const gt_value *by_name; /* a map from each node's name to its document */
    gt_node *nodes;          /* in the order of `by_name` */
    size_t node_count;
} gt_graph;

#define GT_EACH_NODE(node, graph)                                                                  \
    for (const gt_node *node = (graph)->nodes;                                                     \
         node && node < (graph)->nodes + (graph)->node_count; node++)
#define GT_EACH_ROUTE(route, routing)                                                              \
    for (const gt_flow_route *route = (routing)->routes;                                           \
         route && route < (routing)->routes + (routing)->route_count; route++)

/* Returns the graph without its `nodes`, for callers that need no more than their names. This
 * takes the same short time for a flow of any size. */
gt_graph gt_graph_outline(const char *id, const gt_value *document);

/* Decodes the whole graph into the task's arena. It fails only if memory runs out. */
gt_status gt_graph_decode(const gt_task *task, const char *id, const gt_value *document,
                          gt_graph *graph);

/* Returns the decoded node of that name, or NULL. */
const gt_node *gt_graph_find(const gt_graph *graph, gt_str name);

/* Finds a node to run. A NULL name asks for the flow's entry. An unknown name fails with
 * GT_ERR_NOT_FOUND, and the error suggests the nearest one. */
gt_status gt_graph_node(const gt_graph *graph, const char *name, const gt_node **node,
                        gt_error *error);

/* Returns the name of the node that a route leads to, in either spelling. */
static inline const gt_value *gt_flow_route_target(const gt_flow_route *route)
{
    return gt_value_text(route->to) ? route->to : route->next;
}

/* Works out what each node runs. A reference is split here if `is_component` knows its component.
 * A component of another pack is looked for only when its node runs. */
gt_status gt_graph_link(const gt_task *task, gt_graph *graph, gt_component_test is_component,
                        const void *user);

/* Returns the mapping's `operation`, or else its `op`. Returns NULL if both are blank. */
const char *gt_mapping_operation(const gt_value *mapping);

#endif
