/* A flow made ready to run, once, when its pack is loaded. A graph may have any shape, so each
 * part of it is checked here or where it is used. */
#ifndef GT_FLOW_GRAPH_H
#define GT_FLOW_GRAPH_H

#include "base/task.h"
#include "flow/reference.h"
#include "value/value.h"

typedef enum gt_node_kind {
    GT_NODE_COMPONENT,
    GT_NODE_EMIT,
    GT_NODE_WAIT,
    GT_NODE_CALL,
    GT_NODE_GOTO,
    GT_NODE_VAR_SET,
    GT_NODE_STATE_GET,
    GT_NODE_STATE_SET,
    GT_NODE_PROVIDER,
    GT_NODE_PLATFORM
} gt_node_kind;

typedef struct gt_node {
    const char *name;
    gt_node_kind kind;
    const char *target;      /* the builtin or the component */
    const char *operation;   /* NULL if the mapping names it, or `target` still ends in it */
    bool is_exec;            /* written as `component.exec` */
    const gt_value *mapping; /* without `vars_out`; never NULL */
    const gt_value *vars_out, *output_mapping, *error_mapping; /* each NULL if it has none */
    const gt_value *routing;
} gt_node;

typedef struct gt_graph {
    const char *id;
    const gt_value *graph;
    gt_node *nodes;
    size_t node_count;
    gt_index node_index;
} gt_graph;

/* Plans a graph in the task's arena, sharing its parts. A reference is split here if
 * `is_component` knows its component; one in another pack is looked for when its node runs. */
gt_status gt_graph_make(const gt_task *task, const char *id, const gt_value *graph,
                        gt_component_test is_component, const void *user, gt_graph *plan);

/* Fails with GT_ERR_NOT_FOUND, suggesting the nearest. A NULL name asks for the flow's entry. */
gt_status gt_graph_node(const gt_graph *plan, const char *name, const gt_node **node,
                        gt_error *error);

/* The non-blank `operation`, else `op`, of a mapping; or NULL. */
const char *gt_mapping_operation(const gt_value *mapping);

#endif
