/* Holds what the imports share: reading an argument, asking a service and shaping the answer. */
#include "base/io/clock.h"
#include "base/text/text.h"
#include "runtime/services/imports.h"

gt_task gt_service_task(const gt_task *task, const gt_sandbox *sandbox, gt_error *error)
{
    *error = (gt_error){0};
    gt_task service = {task->context, task->arena, error};
    service.context.limits[GT_LIMIT_CALL_MILLIS] = gt_millis_until(sandbox->deadline);
    return service;
}

const gt_value *gt_answer_ok(const gt_task *task, const gt_value *value)
{
    return gt_new_pair(task->arena, GT_STR("ok"), value);
}

const gt_value *gt_answer_refusal(const gt_task *task, const char *code, const char *message)
{
    gt_value *error = gt_new_map(task->arena);
    gt_put_text(error, "code", code);
    const gt_str whole = {message, gt_utf8_valid_length(gt_str_of(message))};
    gt_put(error, "message", gt_new_str(task->arena, whole));
    return gt_new_pair(task->arena, GT_STR("err"), error);
}

const char *gt_plain_text(const gt_value *value)
{
    const char *text = gt_value_text(value);
    return text && strlen(text) == gt_value_str(value).size ? text : NULL;
}
