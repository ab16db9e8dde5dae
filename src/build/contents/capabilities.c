/* The pack's capabilities: those that it declares, then those that its components ask for. */
#include "build/contents/contents.h"

typedef enum condition {
    IF_PRESENT,
    IF_TRUE,
    IF_NOT_EMPTY,
    IF_EQUAL
} condition;

static const struct rule {
    const char *name;
    const char *field; /* under a component's `capabilities` */
    condition condition;
    const char *text;
} rules[] = {
    {"host:secrets", "host.secrets", IF_PRESENT},
    {"host:state:read", "host.state.read", IF_TRUE},
    {"host:state:write", "host.state.write", IF_TRUE},
    {"host:messaging", "host.messaging", IF_PRESENT},
    {"host:events", "host.events", IF_PRESENT},
    {"host:http", "host.http", IF_PRESENT},
    {"host:telemetry", "host.telemetry", IF_PRESENT},
    {"host:iac", "host.iac", IF_PRESENT},
    {"wasi:fs:none", "wasi.filesystem.mode", IF_EQUAL, "none"},
    {"wasi:fs:readonly", "wasi.filesystem.mode", IF_EQUAL, "read_only"},
    {"wasi:fs:sandbox", "wasi.filesystem.mode", IF_EQUAL, "sandbox"},
    {"wasi:fs:mounts", "wasi.filesystem.mounts", IF_NOT_EMPTY},
    {"wasi:random", "wasi.random", IF_TRUE},
    {"wasi:clocks", "wasi.clocks", IF_TRUE},
};

static bool applies(const struct rule *rule, const gt_value *value)
{
    for (gt_str rest = gt_str_of(rule->field), key; gt_str_split(&rest, '.', &key);)
        value = gt_get_str(value, key);
    switch (rule->condition) {
    case IF_TRUE:
        return gt_value_is_true(value);
    case IF_NOT_EMPTY:
        return gt_value_count(value) > 0;
    case IF_EQUAL:
        return gt_text_is(gt_value_text(value), rule->text);
    default:
        return value != NULL;
    }
}

static void add(gt_value *descriptions, const char *name, const char *description)
{
    if (!gt_get(descriptions, name))
        gt_put_text(descriptions, name, description);
}

gt_status gt_step_capabilities(gt_contents *contents)
{
    gt_value *descriptions = gt_new_map(contents->task->arena);
    GT_EACH_ITEM (item, contents->source->pack.capabilities)
        add(descriptions, gt_get_text(item, "name"), gt_get_text(item, "description"));
    GT_EACH_IN_TABLE (const gt_source_component, component, &contents->source->components) {
        for (size_t rule = 0; component->entry && rule < GT_COUNT(rules); rule++)
            if (applies(&rules[rule], gt_get(component->manifest, "capabilities")))
                add(descriptions, rules[rule].name, NULL);
    }
    contents->capabilities = descriptions;
    return GT_OK;
}
