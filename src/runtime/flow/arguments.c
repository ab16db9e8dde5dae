/* Parts a mapping into input and configuration, and wraps it for components that want that. */
#include "runtime/flow/arguments.h"

#include "runtime/flow/message.h"
#include "value/codec/codec.h"

/* Keys that speak to the engine. */
static const char *const call_keys[] = {"config",    "operation",     "op",
                                        "component", "component_ref", NULL};

static const gt_value *own_keys(gt_arena *arena, const gt_value *mapping)
{
    gt_value *own = gt_new_map(arena);
    GT_EACH_MEMBER (member, mapping)
        if (!gt_text_in(member->key.data, call_keys))
            gt_put_shared(own, member->key, member->value);
    return own;
}

static const gt_value *part_mapping(gt_arena *arena, const gt_value *mapping, bool is_exec,
                                    const gt_value **config)
{
    const gt_value *own = own_keys(arena, mapping), *input = gt_get(mapping, "input");
    *config = NULL;
    if (gt_value_type(mapping) != GT_MAP || !(is_exec || (input && gt_value_count(own) == 1)))
        return mapping;
    if (!gt_value_is_none(gt_get(mapping, "config")))
        *config = gt_get(mapping, "config");
    return input ? input : own;
}

static const gt_value *with_config(gt_arena *arena, const gt_value *input, const gt_value *config)
{
    if (!config)
        return input;
    gt_value *both = gt_new_map(arena);
    gt_put(both, "config", config);
    gt_put(both, "input", input);
    return both;
}

typedef struct envelope {
    const gt_value *operation, *payload, *metadata;
} envelope;

static const gt_value *take(gt_arena *arena, const gt_value **map, const char *key,
                            const char *other)
{
    const gt_value *taken = gt_get_either(*map, key, other);
    if (taken)
        *map = gt_value_without(arena, *map, gt_get(*map, key) ? key : other);
    return taken;
}

static envelope take_apart(gt_arena *arena, const gt_value *input)
{
    const gt_value *inner = gt_get(input, "envelope");
    const gt_value *rest = gt_value_type(inner) == GT_MAP ? inner : input;
    envelope parts;
    parts.operation = take(arena, &rest, "op", "operation");
    parts.payload = take(arena, &rest, "payload", "input");
    parts.metadata = take(arena, &rest, "metadata", "config");
    /* Without a payload, the other keys are the input, unless there were only the engine's. */
    const bool had_parts = gt_value_text(parts.operation) || !gt_value_is_none(parts.metadata);
    const bool is_spent = gt_value_type(inner) == GT_MAP || (had_parts && !gt_value_count(rest));
    if (gt_value_is_none(parts.payload))
        parts.payload = is_spent ? gt_new_null(arena) : rest;
    return parts;
}

static gt_status put_json_bytes(gt_step *step, gt_value *map, const char *key,
                                const gt_value *value)
{
    gt_arena *arena = step->task.arena;
    gt_str json;
    GT_TRY(gt_json_encode(&step->task, value ? value : gt_new_null(arena), GT_JSON_COMPACT, &json));
    /* As JSON, which is what these components get, bytes are a list of numbers. */
    gt_put(map, key, gt_new_bytes(arena, json.data, json.size));
    return GT_OK;
}

static gt_status wrap(gt_step *step, const gt_target *target, const envelope *parts,
                      const gt_value **input)
{
    const gt_caller *caller = &step->caller;
    const char *provider_id = step->frame->run->options.provider_id;
    gt_value *wrapper = gt_new_map(step->task.arena), *context = gt_put_map(wrapper, "ctx");
    gt_put_text(context, "env", caller->env);
    gt_put_text(context, "tenant", caller->tenant);
    gt_put_text(context, "tenant_id", caller->tenant);
    if (caller->session_id)
        gt_put_text(context, "session_id", caller->session_id);
    gt_put_text(context, "flow_id", caller->flow_id);
    gt_put_text(context, "node_id", caller->node_id);
    if (provider_id)
        gt_put_text(context, "provider_id", provider_id);
    gt_put_uint(context, "attempt", 1);

    const char *operation = gt_value_text(parts->operation);
    gt_put_text(wrapper, "flow_id", caller->flow_id);
    gt_put_text(wrapper, "node_id", caller->node_id);
    gt_put_text(wrapper, "op", operation ? operation : target->operation);
    GT_TRY(put_json_bytes(step, wrapper, "payload", parts->payload));
    *input = wrapper;
    return put_json_bytes(step, wrapper, "metadata", parts->metadata);
}

gt_status gt_make_arguments(gt_step *step, const gt_target *target, const gt_value **input)
{
    gt_arena *arena = step->task.arena;
    const gt_value *config, *metadata = gt_message_metadata(step->frame->memory.input);
    *input = gt_card_follow_message(arena, step->input, target->component->id, metadata);
    *input = part_mapping(arena, *input, step->node->is_exec, &config);
    *input = gt_card_apply_defaults(arena, *input, config);
    GT_TRY(gt_card_inline_assets(&step->meter, step->frame->run->pack->pack, input));
    if (gt_is_card_call(*input)) {
        *input = with_config(arena, *input, config);
        return GT_OK;
    }
    envelope parts = take_apart(arena, *input);
    *input = parts.payload = with_config(arena, parts.payload, config);
    return target->program->wants_wrapper ? wrap(step, target, &parts, input) : GT_OK;
}
