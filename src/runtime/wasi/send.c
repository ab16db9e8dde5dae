/* Sends a request of wasi:http through the host's HTTP service, which guards it. */
#include "base/io/clock.h"
#include "base/text/text.h"
#include "runtime/services/services.h"
#include "runtime/wasi/objects.h"

static const char *method_of(gt_arena *arena, const gt_value *method)
{
    const char *other = gt_get_text(method, "other"), *name = gt_value_key(method, 0);
    if (other || !name)
        return other ? other : "";
    gt_buffer upper = {0};
    for (; *name; name++)
        gt_buffer_add_byte(&upper, *name >= 'a' && *name <= 'z' ? *name - 'a' + 'A' : *name);
    return gt_buffer_keep(&upper, arena).data;
}

static const char *url_of(gt_arena *arena, const gt_wasi_exchange *exchange)
{
    return gt_format(arena, "%s://%s%s", gt_get(exchange->scheme, "HTTP") ? "http" : "https",
                     gt_value_str(exchange->authority).data, gt_value_str(exchange->path).data);
}

/* The service takes values as text. */
static const gt_value *headers_of(gt_arena *arena, const gt_wasi_fields *fields)
{
    gt_value *headers = gt_new_list(arena);
    GT_EACH_ITEM (entry, fields->entries) {
        gt_value *pair = gt_new_list(arena);
        gt_push(pair, gt_value_at(entry, 0));
        gt_push(pair, gt_new_str(arena, gt_value_str(gt_value_at(entry, 1))));
        gt_push(headers, pair);
    }
    return headers;
}

/* Components open a body even for a GET, so an empty one is sent only where one is usual. */
static gt_bytes body_of(gt_arena *arena, const gt_wasi_output *body, const char *method)
{
    static const char *const with_body[] = {"POST", "PUT", "PATCH", NULL};
    gt_buffer joined = {0};
    GT_EACH_ITEM (chunk, body->chunks)
        gt_buffer_add(&joined, gt_value_str(chunk).data, gt_value_str(chunk).size);
    const gt_str bytes = gt_buffer_keep(&joined, arena);
    return (gt_bytes){bytes.size || gt_text_in(method, with_body) ? bytes.data : NULL, bytes.size};
}

static gt_status keep_response(const gt_method_call *call, gt_wasi_exchange *exchange,
                               const gt_host_response *response)
{
    GT_EACH_ITEM (pair, response->headers) {
        const gt_str name = gt_value_str(gt_value_at(pair, 0));
        if (gt_utf8_is_valid(name))
            GT_TRY(gt_wasi_fields_add(call, &exchange->response_headers, name,
                                      gt_value_str(gt_value_at(pair, 1))));
    }
    GT_TRY(gt_wasi_charge(call, response->body.size));
    if (response->body.data)
        exchange->response_body = gt_value_str(
            gt_new_bytes(gt_wasi_arena(call), response->body.data, response->body.size));
    exchange->status = response->status;
    return GT_OK;
}

void gt_wasi_abandon(const gt_method_call *call, gt_wasi_exchange *exchange, gt_str message)
{
    gt_arena *arena = gt_wasi_arena(call);
    message.size = gt_utf8_valid_length(message);
    exchange->failure = gt_wasi_case(arena, "internal-error", gt_new_str(arena, message));
    exchange->settled = true;
}

/* A denial has no room for words, so the user gets them as a warning. */
static void keep_failure(const gt_method_call *call, gt_wasi_exchange *exchange, gt_status status,
                         const gt_error *error)
{
    gt_guest *guest = call->sandbox->guest;
    const gt_str message = gt_guest_redact(guest, call->task->arena, gt_str_of(error->message));
    if (status != GT_ERR_UNTRUSTED) {
        gt_wasi_abandon(call, exchange, message);
        return;
    }
    if (!guest->warned_of_host)
        gt_warn(call->task, "HOST_DENIED", guest->caller.component_id, 0,
                "a request was denied: %s", message.data);
    guest->warned_of_host = true;
    exchange->failure = gt_wasi_case(gt_wasi_arena(call), "HTTP-request-denied", NULL);
}

gt_status gt_wasi_advance(const gt_method_call *call, gt_wasi_exchange *exchange)
{
    if (exchange->settled || !exchange->body.closed)
        return GT_OK;
    exchange->settled = true;
    if (!call->sandbox->guest) {
        gt_wasi_abandon(call, exchange, GT_STR("this component has no access to the network"));
        return GT_OK;
    }
    gt_arena *arena = call->task->arena;
    const uint64_t millis_left = gt_millis_until(call->sandbox->deadline);
    const char *method = method_of(arena, exchange->method);
    const gt_host_request request = {
        method, url_of(arena, exchange), headers_of(arena, &exchange->headers),
        body_of(arena, &exchange->body, method), GT_MIN(exchange->timeout_millis, millis_left)};
    GT_TRY(gt_arena_check(arena, call->task->error));

    gt_error error = {0};
    const gt_task service = {call->task->context, arena, &error};
    gt_host_response response = {0};
    const gt_status status = gt_guest_send(&service, call->sandbox->guest, &request, &response);
    if (status == GT_OK)
        return keep_response(call, exchange, &response);
    GT_TRY(gt_wasi_charge(call, strlen(error.message)));
    keep_failure(call, exchange, status, &error);
    return GT_OK;
}
