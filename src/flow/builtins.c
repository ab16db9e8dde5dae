/* The table of builtins. A new builtin gets a row here. If our own runtime is to serve it, it also
 * gets a gt_node_kind, and a function for that kind in runtime/flow/builtins.c. */
#include "flow/builtins.h"

#include "base/error.h"
#include "base/str.h"

enum {
    ALONE = 1,    /* The id itself is the builtin. */
    QUALIFIED = 2 /* The id with a dot and anything after it is the builtin. */
};

static const struct {
    const char *id;
    gt_node_kind kind;
    unsigned spellings;
} builtins[] = {
    {"emit", GT_NODE_EMIT, QUALIFIED},
    {"session.wait", GT_NODE_WAIT, ALONE | QUALIFIED},
    {"flow.call", GT_NODE_CALL, ALONE | QUALIFIED},
    {"flow.goto", GT_NODE_GOTO, ALONE},
    {"var.set", GT_NODE_VAR_SET, ALONE},
    {"state.get", GT_NODE_STATE_GET, ALONE},
    {"state.set", GT_NODE_STATE_SET, ALONE},
    {"provider.invoke", GT_NODE_PROVIDER, ALONE | QUALIFIED},
    {"mcp", GT_NODE_PLATFORM, ALONE},
    {"a2a", GT_NODE_PLATFORM, ALONE},
    {"telco-x.call", GT_NODE_PLATFORM, ALONE},
    {"dw.agent", GT_NODE_PLATFORM, ALONE | QUALIFIED},
    {"dw.agent_graph", GT_NODE_PLATFORM, ALONE | QUALIFIED},
    {"sorla.call", GT_NODE_PLATFORM, ALONE | QUALIFIED},
    {"operala.call", GT_NODE_PLATFORM, ALONE | QUALIFIED},
    {"agentic.call", GT_NODE_PLATFORM, ALONE | QUALIFIED},
    {"approval.call", GT_NODE_PLATFORM, ALONE | QUALIFIED},
};

static gt_node_kind listed_kind(const char *id)
{
    for (size_t i = 0; id && i < GT_COUNT(builtins); i++) {
        if (id[0] != builtins[i].id[0] || !gt_starts_with(id, builtins[i].id))
            continue;
        const char after = id[strlen(builtins[i].id)];
        if (builtins[i].spellings & (after == '\0' ? ALONE : after == '.' ? QUALIFIED : 0))
            return builtins[i].kind;
    }
    return GT_NODE_COMPONENT;
}

gt_node_kind gt_node_kind_of(const char *id)
{
    /* Runners also serve these ids, although no source can name them without a sidecar. */
    if (gt_starts_with(id, "mcp:") || gt_starts_with(id, "a2a:") || gt_text_is(id, "media.create"))
        return GT_NODE_PLATFORM;
    return listed_kind(id);
}

bool gt_is_builtin(const char *id)
{
    return listed_kind(id) != GT_NODE_COMPONENT;
}
