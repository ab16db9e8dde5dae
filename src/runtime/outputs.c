/* Turns what each world returns into JSON. */
#include "runtime/worlds.h"
#include "value/codec/codec.h"

static gt_status fail_shape(const gt_task *task)
{
    return gt_fail(task->error, GT_ERR_RUNTIME,
                   "its result does not have the type that the interface gives it");
}

static bool is_data(const gt_value *value)
{
    return gt_value_type(value) == GT_TEXT || gt_value_type(value) == GT_BYTES;
}

/* Nothing is null, and what is not JSON is text. */
static gt_status from_json(const gt_task *task, const gt_value *data, const gt_value **value)
{
    const gt_str text = gt_value_str(data);
    if (!is_data(data))
        return fail_shape(task);
    const gt_status status = text.size ? gt_json_parse(task, text, NULL, value) : GT_ERR_INVALID;
    if (status != GT_ERR_INVALID)
        return status;
    *value = text.size ? gt_new_str(task->arena, text) : gt_new_null(task->arena);
    return GT_OK;
}

static gt_status from_cbor_or_text(const gt_task *task, const gt_value *data,
                                   const gt_value **value)
{
    const gt_status status = gt_value_type(data) == GT_BYTES
                                 ? gt_cbor_parse(task, gt_value_str(data), NULL, value)
                                 : GT_ERR_INVALID;
    return status == GT_OK || status == GT_ERR_MEMORY || status == GT_ERR_LIMIT
               ? status
               : from_json(task, data, value);
}

static gt_status from_cbor(const gt_task *task, const gt_value *data, const gt_value **value)
{
    if (gt_value_type(data) != GT_BYTES)
        return fail_shape(task);
    const gt_status status = gt_cbor_parse(task, gt_value_str(data), NULL, value);
    if (status == GT_OK || status == GT_ERR_MEMORY || status == GT_ERR_LIMIT)
        return status;
    gt_error_prefix(task->error, "its output has no JSON form");
    return gt_error_rekind(task->error, GT_ERR_RUNTIME);
}

static const gt_value *failure(gt_arena *arena, const gt_value *error)
{
    gt_value *output = gt_new_map(arena);
    gt_put_bool(output, "ok", false);
    gt_put(output, "error", error);
    return output;
}

static gt_status from_node_error(const gt_task *task, const gt_value *given,
                                 const gt_value **output)
{
    if (gt_value_type(given) != GT_MAP)
        return fail_shape(task);
    gt_value *error = gt_new_map(task->arena);
    gt_put(error, "code", gt_get(given, "code"));
    gt_put(error, "message", gt_get(given, "message"));
    gt_put_bool(error, "retryable", gt_value_is_true(gt_get(given, "retryable")));
    if (!gt_value_is_none(gt_get(given, "backoff-ms")))
        gt_put(error, "backoff_ms", gt_get(given, "backoff-ms"));
    const gt_value *details = gt_get(given, "details");
    if (is_data(details)) {
        GT_TRY(from_cbor_or_text(task, details, &details));
        gt_put(error, "details", details);
    }
    *output = failure(task->arena, error);
    return GT_OK;
}

static gt_status from_invocation(const gt_task *task, const gt_value *record,
                                 const gt_value **output)
{
    GT_TRY(from_cbor_or_text(task, gt_get(record, "output-cbor"), output));
    if (gt_value_is_true(gt_get(record, "ok")))
        return GT_OK;
    gt_str message;
    GT_TRY(gt_json_encode(task, *output, GT_JSON_SORTED, &message));
    gt_value *error = gt_new_map(task->arena);
    gt_put_text(error, "code", "COMPONENT_INVOCATION_FAILED");
    gt_put(error, "message", gt_new_str(task->arena, message));
    gt_put_bool(error, "retryable", false);
    *output = failure(task->arena, error);
    return GT_OK;
}

gt_status gt_world_output(const gt_task *task, gt_world world, const gt_value *result,
                          const gt_value **output)
{
    const gt_value *ok = gt_get(result, "ok"), *err = gt_get(result, "err");
    switch (world) {
    case GT_WORLD_NODE_0_6:
        return err ? from_node_error(task, err, output) : from_invocation(task, ok, output);
    case GT_WORLD_NODE_0_5:
    case GT_WORLD_NODE_0_4:
        return err ? from_node_error(task, err, output) : from_json(task, ok, output);
    case GT_WORLD_COMPONENT_RUNTIME:
        return from_cbor(task, gt_get(result, "output"), output);
    case GT_WORLD_PROVIDER:
        return from_json(task, result, output);
    case GT_WORLD_RUNTIME_0_6_1:
        return from_cbor(task, result, output);
    default:
        if (!err)
            return from_json(task, ok, output);
        *output = failure(task->arena, err);
        return GT_OK;
    }
}

bool gt_output_is_failure(const gt_value *output)
{
    const gt_value *ok = gt_get(output, "ok");
    const bool says_not_ok = gt_value_type(ok) == GT_BOOL && !gt_value_is_true(ok);
    return gt_value_type(gt_get(output, "error")) == GT_MAP &&
           (says_not_ok || !gt_get(output, "result"));
}
