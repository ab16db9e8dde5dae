/* The builtins, which are the calls that a runner serves without a component. */
#ifndef GT_FLOW_BUILTINS_H
#define GT_FLOW_BUILTINS_H

#include <stdbool.h>

typedef enum gt_node_kind {
    GT_NODE_COMPONENT, /* no builtin */
    GT_NODE_EMIT,
    GT_NODE_WAIT,
    GT_NODE_CALL,
    GT_NODE_GOTO,
    GT_NODE_VAR_SET,
    GT_NODE_STATE_GET,
    GT_NODE_STATE_SET,
    GT_NODE_PROVIDER,
    GT_NODE_PLATFORM /* handed to the program that embeds the runtime */
} gt_node_kind;

/* Returns the kind of a node that calls `id`, which may be NULL. */
gt_node_kind gt_node_kind_of(const char *id);

/* Whether `id`, which may be NULL, is a builtin that a flow's source can name. */
bool gt_is_builtin(const char *id);

#endif
