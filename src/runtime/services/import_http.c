/* Serves Greentic's own HTTP imports: http-client, and the older http-v1. */
#include "base/io/clock.h"
#include "base/text/text.h"
#include "runtime/services/imports.h"

static bool read_request(const gt_sandbox *sandbox, const gt_value *arguments,
                         gt_host_request *request)
{
    const gt_value *given = gt_value_at(arguments, 0);
    *request = (gt_host_request){
        .method = gt_plain_text(gt_get(given, "method")),
        .url = gt_plain_text(gt_get(given, "url")),
        .headers = gt_get(given, "headers"),
        .timeout_millis = gt_millis_until(sandbox->deadline),
    };
    request->body.data = gt_value_data(gt_get(given, "body"), &request->body.size);
    uint64_t wanted;
    if (gt_value_uint(gt_get(gt_value_at(arguments, 1), "timeout-ms"), &wanted) && wanted)
        request->timeout_millis = GT_MIN(request->timeout_millis, wanted);
    GT_EACH_ITEM (pair, request->headers)
        if (!gt_plain_text(gt_value_at(pair, 0)) || !gt_plain_text(gt_value_at(pair, 1)))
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

const gt_value *gt_import_send_request(const gt_task *task, const gt_sandbox *sandbox,
                                       const gt_value *arguments)
{
    gt_host_request request;
    if (!sandbox->guest)
        return gt_answer_refusal(task, "denied", "this component has no access to the network");
    if (!read_request(sandbox, arguments, &request))
        return gt_answer_refusal(task, "invalid-request", "a method, URL or header holds a NUL");
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    gt_host_response response = {0};
    const gt_status status = gt_guest_send(&service, sandbox->guest, &request, &response);
    if (status == GT_OK)
        return gt_answer_ok(task, response_value(task->arena, &response));
    const char *code = status == GT_ERR_UNTRUSTED ? "denied"
                       : status == GT_ERR_INVALID ? "invalid-request"
                                                  : "unavailable";
    /* The message quotes the URL, in whose path some services want their token. Components tend to
     * pass it on as their own error. */
    const gt_str message = gt_guest_redact(sandbox->guest, task->arena, gt_str_of(error.message));
    return gt_answer_refusal(task, code, message.data);
}

/* In http-v1, names and values alternate in one list. A last name without a value is dropped. */
static const gt_value *pair_up(gt_arena *arena, const gt_value *flat)
{
    gt_value *pairs = gt_new_list(arena);
    for (size_t i = 0; i + 1 < gt_value_count(flat); i += 2) {
        gt_value *pair = gt_new_list(arena);
        gt_push(pair, gt_value_at(flat, i));
        gt_push(pair, gt_value_at(flat, i + 1));
        gt_push(pairs, pair);
    }
    return pairs;
}

const gt_value *gt_import_fetch_body(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    gt_arena *arena = task->arena;
    gt_value *request = gt_new_map(arena), *as_for_send = gt_new_list(arena);
    gt_put(request, "method", gt_value_at(arguments, 0));
    gt_put(request, "url", gt_value_at(arguments, 1));
    gt_put(request, "headers", pair_up(arena, gt_value_at(arguments, 2)));
    gt_put(request, "body", gt_value_at(arguments, 3));
    gt_push(as_for_send, request);
    if (gt_arena_check(arena, NULL) != GT_OK) /* A part of the request may be missing. */
        return NULL;
    const gt_value *answer = gt_import_send_request(task, sandbox, as_for_send);
    const gt_value *refusal = gt_get(answer, "err"), *body = gt_get(gt_get(answer, "ok"), "body");
    return refusal ? gt_new_pair(arena, GT_STR("err"), gt_get(refusal, "message"))
                   : gt_answer_ok(task, body ? body : gt_new_bytes(arena, "", 0));
}
