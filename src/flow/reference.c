/* The names of the builtins, and the splitting of "component.operation". */
#include "flow/reference.h"

#include "base/error.h"

enum {
    /* An id is part of a file's name. Trying every dot of a long reference would be quadratic. */
    LONGEST_INNER_ID = 255
};

static const struct {
    const char *id;
    bool alone;     /* the id itself is builtin */
    bool qualified; /* so is whatever follows it after a dot */
} builtins[] = {
    {"emit", false, true},
    {"mcp", true, false},
    {"a2a", true, false},
    {"var.set", true, false},
    {"flow.goto", true, false},
    {"telco-x.call", true, false},
    {"state.get", true, false},
    {"state.set", true, false},
    {"session.wait", true, true},
    {"flow.call", true, true},
    {"provider.invoke", true, true},
    {"dw.agent", true, true},
    {"dw.agent_graph", true, true},
    {"sorla.call", true, true},
    {"operala.call", true, true},
    {"agentic.call", true, true},
    {"approval.call", true, true},
};

bool gt_is_builtin(const char *id)
{
    for (size_t i = 0; id && i < GT_COUNT(builtins); i++) {
        if (id[0] != builtins[i].id[0] || !gt_starts_with(id, builtins[i].id))
            continue;
        const char after = id[strlen(builtins[i].id)];
        if ((after == '\0' && builtins[i].alone) || (after == '.' && builtins[i].qualified))
            return true;
    }
    return false;
}

static gt_reference split_at(const char *text, size_t at)
{
    return (gt_reference){{text, at}, text[at] ? text + at + 1 : NULL};
}

bool gt_reference_split(const char *text, gt_component_test is_component, const void *user,
                        gt_reference *reference)
{
    const size_t size = strlen(text);
    const char *last_dot = strrchr(text, '.');
    for (size_t at = size; at > 0; at--) {
        const bool may_end_id =
            at == size || text + at == last_dot || (text[at] == '.' && at <= LONGEST_INNER_ID);
        if (may_end_id && is_component(user, (gt_str){text, at})) {
            *reference = split_at(text, at);
            return true;
        }
    }
    *reference = split_at(text, last_dot ? (size_t)(last_dot - text) : size);
    return false;
}
