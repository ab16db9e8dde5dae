/* The nodes that call a component or a provider, and what an answer may ask of the flow. */
#include <inttypes.h>

#include "base/buffer.h"
#include "flow/expression/template.h"
#include "runtime/flow/arguments.h"
#include "runtime/flow/message.h"
#include "runtime/pack_list.h"

static gt_status fail_as_reported(const gt_step *step)
{
    const char *code = gt_get_text(step->fault, "code");
    const char *message = gt_get_text(step->fault, "message");
    return gt_fail(step->task.error, GT_ERR_RUNTIME, "%s failed: %s%s%s", step->call,
                   code ? code : "", code ? ": " : "", message ? message : "it gave no reason");
}

static const gt_value *response_of(gt_arena *arena, const gt_value *control)
{
    static const char *const keys[] = {"text", "card_cbor", "needs_user"};
    gt_value *response = gt_new_map(arena);
    for (size_t i = 0; i < GT_COUNT(keys); i++) {
        const gt_value *value = gt_get(control, keys[i]);
        gt_put(response, keys[i], value ? value : gt_new_null(arena));
    }
    return response;
}

static gt_status obey(gt_step *step, const gt_value *control)
{
    uint64_t version;
    if (!gt_value_uint(gt_get(control, "v"), &version) || version != 1)
        return gt_fail(step->task.error, GT_ERR_RUNTIME,
                       "%s gave a greentic_control whose \"v\" is not 1", step->call);
    const char *action = gt_get_text(control, "action");
    if (gt_text_is(action, "jump")) {
        const gt_value *payload = gt_get(control, "payload");
        step->sequel = GT_SEQUEL_JUMP;
        step->jump = control;
        step->output = payload ? payload : gt_new_null(step->task.arena);
    } else if (gt_text_is(action, "respond")) {
        step->sequel = GT_SEQUEL_END;
        step->emits = true;
        step->output = response_of(step->task.arena, control);
    }
    return GT_OK;
}

/* A tool's error has no `ok: false`, and may lack a code or a message. An error route gets it in
 * the shape of any other failure. */
static const gt_value *as_failure(gt_arena *arena, const gt_value *output)
{
    const gt_value *ok = gt_get(output, "ok");
    if (gt_value_type(ok) == GT_BOOL && !gt_value_is_true(ok))
        return output;
    gt_value *failure = gt_value_clone(arena, output);
    gt_value *error = gt_value_clone(arena, gt_get(output, "error"));
    const char *message = gt_get_text(error, "message");
    message = message ? message : "tool returned an error";
    uint64_t status;
    if (gt_value_uint(gt_get(error, "status"), &status))
        message = gt_format(arena, "%s (status %" PRIu64 ")", message, status);
    if (!gt_get_text(error, "code"))
        gt_put_text(error, "code", "tool_error");
    gt_put_text(error, "message", message);
    gt_put_bool(failure, "ok", false);
    gt_put(failure, "error", error);
    return failure;
}

gt_status gt_step_accept(gt_step *step, const gt_value *output)
{
    step->output = output;
    if (gt_output_is_failure(output)) {
        const bool is_routed = gt_has_error_route(step->node);
        step->output = is_routed ? as_failure(step->task.arena, output) : output;
        step->fault = gt_get(step->output, "error");
        return is_routed ? GT_OK : fail_as_reported(step);
    }
    const gt_value *control = gt_get(output, "greentic_control");
    return gt_value_is_none(control) ? GT_OK : obey(step, control);
}

static gt_status require_secrets(const gt_step *step, const gt_target *target)
{
    const gt_task *task = &step->task;
    if (gt_value_count(target->component->secrets) == 0)
        return GT_OK;
    const gt_manifest needs = {.id = target->pack->manifest->id,
                               .secrets = target->component->secrets};
    const gt_value *missing;
    const gt_run *run = step->frame->run;
    GT_TRY(gt_secrets_missing(task, &run->runtime->services, &run->grant, &needs, &missing));
    if (gt_value_count(missing) == 0)
        return GT_OK;
    GT_AUTO(gt_buffer) names = {0};
    GT_EACH_ITEM (name, missing)
        gt_buffer_format(&names, "%s%s", names.size ? ", " : "", gt_value_text(name));
    return gt_hint(gt_fail(task->error, GT_ERR_RUNTIME,
                           "the component \"%s\" requires secrets that are missing: %s",
                           target->component->id, gt_buffer_str(&names).data),
                   task->error, "give each with --secret NAME=@FILE");
}

static gt_status call(gt_step *step, const gt_target *target, const gt_value *input,
                      const gt_value **output)
{
    gt_run *run = step->frame->run;
    const gt_call request = {.input = input,
                             .flow_id = step->caller.flow_id,
                             .node_id = step->caller.node_id,
                             .session_id = step->caller.session_id,
                             .provider_id = run->options.provider_id,
                             .config = target->pack == run->pack ? run->config : NULL,
                             .grant = &run->grant,
                             .state = &run->state,
                             .retries = run->options.retries};
    step->call = gt_format(step->task.arena, "%s.%s", target->component->id, target->operation);
    GT_TRY(gt_arena_check(step->task.arena, step->task.error));
    GT_TRY(require_secrets(step, target));
    GT_TRY(gt_target_call(&step->task, run->runtime, target, &request, output));
    /* A write past the limit was refused, but the component may have ignored that. */
    return gt_state_check_weight(&step->task, &run->state);
}

static gt_status render_input(gt_step *step, const gt_value *mapping)
{
    const gt_value *input;
    GT_TRY(gt_mapping_render(&step->meter, mapping, step->roots, GT_MAPPING_TEMPLATES, &input));
    step->input = input;
    return GT_OK;
}

static gt_status fail_without_operation(const gt_step *step)
{
    return gt_hint(gt_fail(step->task.error, GT_ERR_RUNTIME, "the call of %s names no operation",
                           step->node->target),
                   step->task.error, "give the node an \"operation\"");
}

gt_status gt_step_component(gt_step *step)
{
    const gt_node *node = step->node;
    gt_run *run = step->frame->run;
    GT_TRY(render_input(step, node->mapping));
    const char *operation = node->operation ? node->operation : gt_mapping_operation(step->input);
    GT_AUTO(gt_target) target = {0};
    gt_timer_pause(&run->timer);
    const gt_status status =
        gt_target_find(&step->task, run->runtime, run->pack, node->target, operation, &target);
    gt_timer_resume(&run->timer);
    if (status == GT_ERR_NOT_FOUND && operation && !node->operation)
        gt_error_hint(step->task.error,
                      "the input's \"op\" or \"operation\" is taken as the "
                      "operation; to pass it on, put the input under \"payload\"");
    GT_TRY(status);
    if (!target.operation)
        return fail_without_operation(step);
    const gt_value *input, *output;
    GT_TRY(gt_make_arguments(step, &target, &input));
    GT_TRY(call(step, &target, input, &output));
    return gt_step_accept(step, output);
}

static gt_status apply_map(gt_step *step, const char *key, const gt_value **value)
{
    const gt_value *mapping = gt_get(step->node->mapping, key);
    if (gt_value_is_none(mapping))
        return GT_OK;
    gt_value *roots = gt_step_roots_with(step, "input", *value);
    gt_put(roots, "result", *value);
    return gt_mapping_render(&step->meter, mapping, roots, GT_MAPPING_BOTH, value);
}

gt_status gt_step_provider(gt_step *step)
{
    const gt_task *task = &step->task;
    gt_run *run = step->frame->run;
    /* The two maps are rendered later, once: text that a template gave is never a pointer. */
    const gt_value *mapping = gt_value_without(task->arena, step->node->mapping, "in_map");
    GT_TRY(render_input(step, gt_value_without(task->arena, mapping, "out_map")));
    const char *id = gt_get_text(step->input, "provider_id");
    const char *type = gt_get_text(step->input, "provider_type");
    const char *operation = gt_value_text(gt_get_either(step->input, "op", "operation"));
    if (gt_is_blank(id) && gt_is_blank(type))
        return gt_fail(task->error, GT_ERR_RUNTIME,
                       "provider.invoke needs text for \"provider_id\" or \"provider_type\"");

    GT_AUTO(gt_target) target = {0};
    gt_timer_pause(&run->timer);
    const gt_status status = gt_target_find_provider(task, run->runtime, run->pack,
                                                     gt_is_blank(id) ? NULL : id, type, &target);
    gt_timer_resume(&run->timer);
    GT_TRY(status);
    target.operation = gt_is_blank(operation) ? step->node->operation : operation;
    if (!target.operation)
        return fail_without_operation(step);
    const gt_value *input = gt_get(step->input, "input");
    input = input ? input : gt_new_null(task->arena);
    GT_TRY(apply_map(step, "in_map", &input));
    GT_TRY(call(step, &target, input, &step->output));
    return apply_map(step, "out_map", &step->output);
}
