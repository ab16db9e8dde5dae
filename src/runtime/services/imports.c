/* The interfaces that components import, in terms of the host's services. A service's failure is an
 * answer for the component, which decides what it means. */
#include "base/io/clock.h"
#include "base/text/text.h"
#include "runtime/services/services.h"

enum {
    MOST_STATE_SIZE = 16 << 20
};

/* Gives a service the time that the call has left, and an error that leaves the call's alone. */
static gt_task service_task(const gt_task *task, const gt_sandbox *sandbox, gt_error *error)
{
    *error = (gt_error){0};
    gt_task service = {task->context, task->arena, error};
    service.context.limits[GT_LIMIT_CALL_MILLIS] = gt_millis_until(sandbox->deadline);
    return service;
}

static const gt_value *grant(const gt_task *task, const gt_value *value)
{
    return gt_new_pair(task->arena, GT_STR("ok"), value);
}

static const gt_value *refuse(const gt_task *task, const char *code, const char *message)
{
    gt_value *error = gt_new_map(task->arena);
    gt_put_text(error, "code", code);
    const gt_str whole = {message, gt_utf8_valid_length(gt_str_of(message))};
    gt_put(error, "message", gt_new_str(task->arena, whole));
    return gt_new_pair(task->arena, GT_STR("err"), error);
}

/* NULL unless it is text without a NUL. */
static const char *plain_text(const gt_value *value)
{
    const char *text = gt_value_text(value);
    return text && strlen(text) == gt_value_str(value).size ? text : NULL;
}

static const gt_value *get_secret(const gt_task *task, const gt_sandbox *sandbox,
                                  const gt_value *arguments)
{
    gt_guest *guest = sandbox->guest;
    gt_error error;
    const gt_task service = service_task(task, sandbox, &error);
    gt_str secret = {0};
    const gt_status status =
        guest ? gt_secret_get(&service, guest->services, guest->grant, &guest->caller,
                              gt_value_str(gt_value_at(arguments, 0)), &secret)
              : GT_ERR_UNTRUSTED;
    if (status == GT_OK) {
        gt_guest_remember(guest, secret);
        return grant(task, gt_new_bytes(task->arena, secret.data, secret.size));
    }
    const char *code = status == GT_ERR_NOT_FOUND   ? "not-found"
                       : status == GT_ERR_UNTRUSTED ? "denied"
                       : status == GT_ERR_INVALID   ? "invalid-key"
                                                    : "internal";
    return gt_new_pair(task->arena, GT_STR("err"), gt_new_text(task->arena, code));
}

static bool may_use_state(const gt_guest *guest, const char *key)
{
    return guest && !guest->state_denied && key;
}

static const gt_value *refuse_key(const gt_task *task, const char *key)
{
    return key ? refuse(task, "denied", "this component has no access to state")
               : refuse(task, "invalid-key", "a key may not hold a NUL");
}

static const gt_value *report_state(const gt_task *task, const gt_guest *guest,
                                    const gt_error *error)
{
    if (error->kind == GT_ERR_CANCELLED) /* the call is about to be stopped */
        return refuse(task, "unavailable", "cancelled");
    gt_warn(task, "STATE_UNAVAILABLE", *error->file ? error->file : guest->caller.component_id, 0,
            "the state store failed: %s", error->message);
    return refuse(task, "unavailable", "the state store failed");
}

static const gt_value *read_state(const gt_task *task, const gt_sandbox *sandbox,
                                  const gt_value *arguments)
{
    const gt_guest *guest = sandbox->guest;
    const char *key = plain_text(gt_value_at(arguments, 0));
    if (!may_use_state(guest, key))
        return refuse_key(task, key);
    gt_error error;
    const gt_task service = service_task(task, sandbox, &error);
    gt_str value;
    if (gt_state_get(&service, guest->state, &guest->caller, key, guest->writes, &value))
        return report_state(task, guest, &error);
    return value.data ? grant(task, gt_new_bytes(task->arena, value.data, value.size))
                      : refuse(task, "not_found", "state key not found");
}

static const gt_value *change_state(const gt_task *task, const gt_sandbox *sandbox, const char *key,
                                    const gt_str *value)
{
    gt_guest *guest = sandbox->guest;
    if (!may_use_state(guest, key))
        return refuse_key(task, key);
    guest->state_written += value ? value->size + GT_STATE_KEY_COST : 0;
    if (value && (value->size > MOST_STATE_SIZE ||
                  guest->state_written > task->context.limits[GT_LIMIT_CALL_MEMORY]))
        return refuse(task, "too-large", "more state than one call may write");
    gt_error error;
    const gt_task service = service_task(task, sandbox, &error);
    const gt_status status = gt_state_set(&service, guest->state, &guest->caller, key, value);
    if (status == GT_ERR_LIMIT || status == GT_ERR_EXISTS)
        return refuse(task, status == GT_ERR_LIMIT ? "too-large" : "conflict", error.message);
    if (status != GT_OK)
        return report_state(task, guest, &error);
    return grant(task, gt_new_text(task->arena, "ok"));
}

static const gt_value *write_state(const gt_task *task, const gt_sandbox *sandbox,
                                   const gt_value *arguments)
{
    const gt_str value = gt_value_str(gt_value_at(arguments, 1));
    return change_state(task, sandbox, plain_text(gt_value_at(arguments, 0)), &value);
}

static const gt_value *delete_state(const gt_task *task, const gt_sandbox *sandbox,
                                    const gt_value *arguments)
{
    return change_state(task, sandbox, plain_text(gt_value_at(arguments, 0)), NULL);
}

static bool read_request(const gt_sandbox *sandbox, const gt_value *arguments,
                         gt_host_request *request)
{
    const gt_value *given = gt_value_at(arguments, 0);
    *request = (gt_host_request){
        .method = plain_text(gt_get(given, "method")),
        .url = plain_text(gt_get(given, "url")),
        .headers = gt_get(given, "headers"),
        .timeout_millis = gt_millis_until(sandbox->deadline),
    };
    request->body.data = gt_value_data(gt_get(given, "body"), &request->body.size);
    uint64_t wanted;
    if (gt_value_uint(gt_get(gt_value_at(arguments, 1), "timeout-ms"), &wanted) && wanted)
        request->timeout_millis = GT_MIN(request->timeout_millis, wanted);
    GT_EACH_ITEM (pair, request->headers)
        if (!plain_text(gt_value_at(pair, 0)) || !plain_text(gt_value_at(pair, 1)))
            return false;
    return request->method && request->url;
}

/* A string must be UTF-8, so a header that is not is left out. */
static const gt_value *response_value(gt_arena *arena, const gt_host_response *response)
{
    gt_value *map = gt_new_map(arena);
    gt_put_uint(map, "status", response->status);
    gt_value *headers = gt_put_list(map, "headers");
    GT_EACH_ITEM (pair, response->headers)
        if (gt_utf8_is_valid(gt_value_str(gt_value_at(pair, 0))) &&
            gt_utf8_is_valid(gt_value_str(gt_value_at(pair, 1))))
            gt_push(headers, pair);
    if (response->body.data)
        gt_put(map, "body", gt_new_bytes(arena, response->body.data, response->body.size));
    return map;
}

static const gt_value *send_request(const gt_task *task, const gt_sandbox *sandbox,
                                    const gt_value *arguments)
{
    gt_host_request request;
    if (!sandbox->guest)
        return refuse(task, "denied", "this component has no access to the network");
    if (!read_request(sandbox, arguments, &request))
        return refuse(task, "invalid-request", "a method, URL or header holds a NUL");
    gt_error error;
    const gt_task service = service_task(task, sandbox, &error);
    gt_host_response response = {0};
    const gt_status status = gt_guest_send(&service, sandbox->guest, &request, &response);
    if (status == GT_OK)
        return grant(task, response_value(task->arena, &response));
    const char *code = status == GT_ERR_UNTRUSTED ? "denied"
                       : status == GT_ERR_INVALID ? "invalid-request"
                                                  : "unavailable";
    /* The message quotes the URL, in whose path some services want their token. Components tend to
     * pass it on as their own error. */
    const gt_str message = gt_guest_redact(sandbox->guest, task->arena, gt_str_of(error.message));
    return refuse(task, code, message.data);
}

static const gt_value *read_clock(const gt_task *task, const gt_sandbox *sandbox,
                                  const gt_value *arguments)
{
    (void)sandbox, (void)arguments;
    return gt_new_uint(task->arena, gt_monotonic_nanoseconds());
}

static const gt_value *read_resolution(const gt_task *task, const gt_sandbox *sandbox,
                                       const gt_value *arguments)
{
    (void)sandbox, (void)arguments;
    return gt_new_uint(task->arena, 1);
}

/* The table of imports. A new function for components to import gets a row here. */
const gt_import gt_services_imports[] = {
    {"greentic:secrets-store/secrets-store@1.", "get", get_secret},
    {"greentic:state/state-store@1.", "read", read_state},
    {"greentic:state/state-store@1.", "write", write_state, .writes_state = true},
    {"greentic:state/state-store@1.", "delete", delete_state, .writes_state = true},
    {"greentic:http/http-client@1.", "send", send_request},
    /* Wasmtime's own clock has timers too, and nothing could wake a call that sleeps on one. */
    {"wasi:clocks/monotonic-clock@0.2.", "now", read_clock},
    {"wasi:clocks/monotonic-clock@0.2.", "resolution", read_resolution},
    {0},
};
