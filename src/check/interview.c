/* Calls of a component's functions, through the caller's callback. */
#include "check/interview.h"

gt_status gt_interview_begin(gt_interview *interview, const gt_task *task, gt_runner runner,
                             gt_str wasm)
{
    *interview = (gt_interview){task, runner, wasm};
    return gt_task_end(task, gt_wasm_inspect_bytes(task, wasm, &interview->info));
}

gt_status gt_interview_call(const gt_interview *interview, const char *interface,
                            const char *function, const gt_value *arguments,
                            const gt_value **result)
{
    const gt_task *task = interview->task;
    const gt_runner *runner = &interview->runner;
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!runner->call)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "there is no Wasm engine to run it");
    const gt_component_call call = {
        .size = sizeof call,
        .context = runner->context,
        .wasm = interview->wasm.data,
        .wasm_size = interview->wasm.size,
        .interface = interface,
        .function = function,
        .arguments = arguments,
    };
    return runner->call(runner->user, &call, task->arena, result, task->error);
}

gt_status gt_interview_call_for_bytes(const gt_interview *interview, const char *interface,
                                      const char *function, const gt_value *arguments,
                                      gt_str *bytes)
{
    const gt_value *result = NULL;
    GT_TRY(gt_interview_call(interview, interface, function, arguments, &result));
    if (gt_value_type(result) != GT_BYTES)
        return gt_fail(interview->task->error, GT_ERR_INVALID, "its \"%s\" does not return bytes",
                       function);
    *bytes = gt_value_str(result);
    return GT_OK;
}

gt_status gt_interview_describe(const gt_interview *interview, gt_str *cbor)
{
    const char *interface = gt_wasm_descriptor(&interview->info);
    if (!interface)
        return gt_fail(interview->task->error, GT_ERR_INVALID, "it exports no \"describe\"");
    return gt_interview_call_for_bytes(interview, interface, "describe", NULL, cbor);
}
