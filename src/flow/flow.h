/* Compiles a .ygtc document into a flow graph.
 *
 * A graph is kept as a document, which graph.h decodes into C types. The document has the layout
 * of flow.json, with its keys in the order they are written:
 *
 *     graph    {schema_version, id, kind, entrypoints, nodes: {name: node}, metadata}
 *     node     {id, component: {id, operation?}, input: {mapping}, output: {mapping},
 *               err_map?: {mapping}, routing, telemetry, conversational}
 *     routing  "end" | "reply" | {next: {node_id}} | {branch: {on_status, default?}} | {custom}
 *
 * A node often leaves its component to a sidecar, so there are two steps: compile the flow, then
 * bind each node that is not builtin. Any thread may do both, if it has its own task. */
#ifndef GT_FLOW_FLOW_H
#define GT_FLOW_FLOW_H

#include "base/task.h"
#include "value/value.h"

/* The codes of the compiler's findings. */
#define GT_FLOW_INVALID "FLOW_INVALID"
#define GT_FLOW_ROUTE_UNKNOWN "FLOW_ROUTE_UNKNOWN"
#define GT_FLOW_ENTRYPOINT_UNKNOWN "FLOW_ENTRYPOINT_UNKNOWN"

typedef struct gt_flow_node {
    const char *name;
    unsigned line;
    bool builtin;
    const char *component; /* its component id in the graph; NULL while it waits to be bound */
    const char *operation; /* or NULL */
    /* The component that the source names, which counts where no sidecar names one. It is an id,
     * perhaps with an operation after it (see gt_reference_split), or NULL. */
    const char *reference;
    gt_value *call;         /* its `component` map in the graph */
    const gt_value *input;  /* the mapping of its input */
    const gt_value *source; /* the node as it was written */
    bool broken;            /* Its error was reported, and it is an empty map in the graph. */
} gt_flow_node;

/* A compiled flow lives in the task's arena, and shares parts with the source's document. */
typedef struct gt_compiled_flow {
    const char *file;
    const char *id;
    const char *kind;
    const gt_value *graph; /* an unbound node has the component id "component.exec" */
    gt_flow_node *nodes;   /* in document order */
    size_t node_count;
    bool broken; /* Errors were reported, and the graph lacks the parts that caused them. */
} gt_compiled_flow;

/* `file` is for errors, and must outlive the flow. A task that keeps going gets a broken flow in
 * place of a failure, unless the document's own fields are at fault. */
gt_status gt_flow_compile(const gt_task *task, const gt_value *document, const char *file,
                          gt_compiled_flow *flow);
/* Decodes and parses the bytes of a .ygtc file, then compiles them. */
gt_status gt_flow_compile_source(const gt_task *task, gt_str bytes, const char *file,
                                 gt_compiled_flow *flow);

/* Says which component runs a node that is not builtin. A node that names its own keeps that name
 * whole, and fails unless the name is `component_id`, alone or with an operation after it. */
gt_status gt_flow_bind(const gt_task *task, const gt_compiled_flow *flow, gt_flow_node *node,
                       const char *component_id);

/* Returns the document's `nodes` if they are a list, as in old editions of the manual, and
 * otherwise NULL. Compiling such a flow fails with a hint that shows today's spelling. */
const gt_value *gt_flow_old_spelling(const gt_value *document);

#endif
