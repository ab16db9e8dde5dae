/* How a component waits for a response of wasi:http, and reads it. */
#include "runtime/wasi/objects.h"

#define METHOD(name) GT_WASI_HTTP_TYPES, "[method]" name

static gt_status subscribe(gt_method_call *call)
{
    return gt_wasi_give_pollable(call, (gt_wasi_pollable){.exchange = call->self});
}

/* Gives none, then `ok(ok(response))` or `ok(err(code))` once, and then `err`. */
static gt_status get_response(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    GT_TRY(gt_wasi_advance(call, exchange));
    if (!exchange->settled)
        return gt_wasi_nothing(call);
    if (exchange->given & (1U << GT_WASI_RESPONSE))
        return gt_wasi_err(call, NULL);
    if (exchange->failure) {
        exchange->given |= 1U << GT_WASI_RESPONSE;
        return gt_wasi_ok(call, gt_wasi_case(call->task->arena, "err", exchange->failure));
    }
    GT_TRY(gt_wasi_give_once(call, GT_WASI_RESPONSE, exchange));
    return gt_wasi_ok(call, call->result);
}

static gt_status get_status(gt_method_call *call)
{
    const gt_wasi_exchange *exchange = call->self;
    return gt_wasi_return(call, gt_new_uint(call->task->arena, exchange->status));
}

static gt_status get_headers(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    return gt_wasi_give(call, GT_WASI_FIELDS, &exchange->response_headers);
}

static gt_status get_body(gt_method_call *call)
{
    return gt_wasi_give_once(call, GT_WASI_RESPONSE_BODY, call->self);
}

static gt_status open_body(gt_method_call *call)
{
    gt_wasi_exchange *exchange = call->self;
    return gt_wasi_give_once(call, GT_WASI_INPUT, &exchange->response_body);
}

static gt_status finish_body(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_TRAILERS, call->self);
}

/* The host's HTTP service keeps no trailers. */
static gt_status get_trailers(gt_method_call *call)
{
    return gt_wasi_ok(call, gt_wasi_case(call->task->arena, "ok", NULL));
}

const gt_method gt_wasi_response_methods[] = {
    {METHOD("future-incoming-response.subscribe"), subscribe, GT_WASI_FUTURE},
    {METHOD("future-incoming-response.get"), get_response, GT_WASI_FUTURE},
    {METHOD("incoming-response.status"), get_status, GT_WASI_RESPONSE},
    {METHOD("incoming-response.headers"), get_headers, GT_WASI_RESPONSE},
    {METHOD("incoming-response.consume"), get_body, GT_WASI_RESPONSE},
    {METHOD("incoming-body.stream"), open_body, GT_WASI_RESPONSE_BODY},
    {GT_WASI_HTTP_TYPES, "[static]incoming-body.finish", finish_body, GT_WASI_RESPONSE_BODY},
    {METHOD("future-trailers.subscribe"), gt_wasi_subscribe_ready},
    {METHOD("future-trailers.get"), get_trailers, GT_WASI_TRAILERS},
    {0},
};
