/* Calls a component: JSON in, JSON out, and again if it asks for that. */
#include "base/io/clock.h"
#include "runtime/pack_list.h"
#include "runtime/worlds.h"

enum {
    FIRST_PAUSE_MILLIS = 250,
    MOST_DOUBLINGS = 6
};

static gt_status check_callable(const gt_task *task, const gt_target *target)
{
    const gt_program *program = target->program;
    if (!program->code->component)
        return gt_hint(
            gt_fail(task->error, GT_ERR_RUNTIME, "it is a core module, which cannot be called"),
            task->error, "build it as a component, for wasm32-wasip2");
    if (!program->functions[target->world])
        return gt_fail(task->error, GT_ERR_RUNTIME, "it exports %s",
                       program->world ? "no schema-core-api, so it is no provider"
                                      : "none of the interfaces that can be called");
    if (!target->operation && gt_world_takes_operation(target->world))
        return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "no operation is named"), task->error,
                       "write %s.OPERATION", target->component->id);
    return GT_OK;
}

/* Arguments are large once lowered, so all but the output lives in an arena of its own. */
static gt_status attempt(const gt_task *caller, gt_runtime *runtime, const gt_target *target,
                         const gt_attempt *request, const gt_call *call, const gt_value **output)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, caller->error));
    const gt_task task = {caller->context, arena, caller->error};
    const gt_program *program = target->program;
    const gt_value *arguments, *result = NULL;
    GT_TRY(gt_task_end(&task, gt_world_arguments(&task, target->world, request, &arguments)));

    GT_AUTO(gt_guest)
    guest = {call->state,
             &runtime->services,
             *request->caller,
             &target->pack->writes,
             .grant = call->grant,
             .config = call->config ? call->config : target->pack->manifest->config,
             .state_denied = target->component->state_denied,
             .arena = arena};
    gt_sandbox sandbox = {target->pack->assets, &guest.output, &guest};
    const gt_status status = gt_code_call(&task, program->code, program->functions[target->world],
                                          &sandbox, arguments, &result);
    gt_guest_log(&task, &guest);
    GT_TRY(gt_task_end(&task, status));
    if (gt_get(result, "err")) /* Its parts end up in the output. */
        result = gt_value_copy(caller->arena, result);
    return gt_task_end(caller, gt_world_output(caller, target->world, result, output));
}

static gt_status pause_after(const gt_task *task, const gt_value *error, unsigned attempts)
{
    uint64_t millis;
    if (!gt_value_uint(gt_get(error, "backoff_ms"), &millis))
        millis = (uint64_t)FIRST_PAUSE_MILLIS << GT_MIN(attempts - 1, (unsigned)MOST_DOUBLINGS);
    return gt_pause(task, GT_MIN(millis, task->context.limits[GT_LIMIT_CALL_MILLIS]));
}

static gt_status call_until_done(const gt_task *task, gt_runtime *runtime, const gt_target *target,
                                 const gt_call *call, const gt_value **output)
{
    GT_TRY(check_callable(task, target));
    gt_caller caller = call->grant->caller;
    caller.pack_id = target->pack->manifest->id;
    caller.component_id = target->component->id;
    caller.flow_id = call->flow_id;
    caller.node_id = call->node_id;
    caller.session_id = call->session_id;
    gt_attempt request = {&caller, call->provider_id, target->operation, call->input, 1};
    for (;; request.attempt++) {
        GT_TRY(attempt(task, runtime, target, &request, call, output));
        const gt_value *error = gt_get(*output, "error");
        if (request.attempt - 1 == call->retries || !gt_output_is_failure(*output) ||
            !gt_value_is_true(gt_get(error, "retryable")))
            return GT_OK;
        GT_TRY(pause_after(task, error, request.attempt));
    }
}

gt_status gt_target_call(const gt_task *task, gt_runtime *runtime, const gt_target *target,
                         const gt_call *call, const gt_value **output)
{
    const gt_status status = call_until_done(task, runtime, target, call, output);
    if (status != GT_OK)
        gt_error_prefix(task->error, "component \"%s\"", target->component->id);
    return status;
}

static gt_status choose_world(const gt_task *task, const char *name, gt_target *target)
{
    GT_AUTO(gt_buffer) names = {0};
    for (gt_world world = 0; world < GT_WORLDS; world++) {
        const gt_function *function = target->program->functions[world];
        if (function && gt_text_is(function->interface, name)) {
            target->world = world;
            return GT_OK;
        }
        if (function)
            gt_buffer_format(&names, "%s%s", names.size ? ", " : "; it has ", function->interface);
    }
    return gt_fail(task->error, GT_ERR_NOT_FOUND, "the component \"%s\" has no world \"%s\"%s",
                   target->component->id, name, gt_buffer_str(&names).data);
}

static gt_status invoke(const gt_task *task, gt_runtime *runtime, const char *reference,
                        const gt_value *input, const gt_invoke_options *options,
                        gt_invoke_result *result)
{
    GT_OWNED(gt_loaded_pack)
    home = options->pack_id ? gt_runtime_find(runtime, options->pack_id) : NULL;
    if (options->pack_id && !home)
        return gt_fail(task->error, GT_ERR_NOT_FOUND, "no pack \"%s\" is registered",
                       options->pack_id);
    GT_AUTO(gt_target) target = {0};
    GT_TRY(gt_target_find(task, runtime, home, reference, NULL, &target));
    if (options->world)
        GT_TRY(choose_world(task, options->world, &target));
    GT_AUTO(gt_grant) grant = {0};
    GT_TRY(gt_grant_choose(task, &runtime->services.grant, options->tenancy, &grant));
    GT_AUTO(gt_state_use) state = {&runtime->services};
    const gt_call call = {input, .session_id = options->session_id, .grant = &grant,
                          .state = &state, .retries = options->retries};
    GT_TRY(gt_target_call(task, runtime, &target, &call, &result->output));

    const bool is_refused_webhook = target.world == GT_WORLD_INGRESS &&
                                    gt_get_text(result->output, "error") &&
                                    !gt_value_is_true(gt_get(result->output, "ok"));
    result->failed = gt_output_is_failure(result->output) || is_refused_webhook;
    result->pack_id = gt_arena_text(task->arena, target.pack->manifest->id);
    result->component_id = gt_arena_text(task->arena, target.component->id);
    result->operation = gt_arena_text(task->arena, target.operation);
    result->world = target.program->functions[target.world]->interface;
    return GT_OK;
}

gt_status gt_runtime_invoke(gt_runtime *runtime, const char *reference, const gt_value *input,
                            const gt_invoke_options *given, gt_arena *arena,
                            const gt_invoke_result **result, gt_error *error)
{
    *result = NULL;
    gt_invoke_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, arena, error));
    gt_invoke_result *made = GT_NEW(arena, gt_invoke_result);
    if (!made)
        return gt_fail_memory(error);
    GT_TRY(gt_task_end(&task, invoke(&task, runtime, reference, input, &options, made)));
    *result = made;
    return GT_OK;
}
