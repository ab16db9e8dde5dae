/* wasi:sockets and wasi:tls. A component reaches the network only through HTTP, so these answer
 * with errors that it can handle. */
#include "runtime/wasi/objects.h"

#define TLS "wasi:tls/types@0.2."

static gt_status give_idle_handle(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_IDLE, call->sandbox);
}

static gt_status deny(gt_method_call *call)
{
    return gt_wasi_refuse(call, "access-denied");
}

/* The outer result tells that there is an answer, and the inner one that the handshake failed. */
static gt_status fail_handshake(gt_method_call *call)
{
    GT_TRY(give_idle_handle(call));
    return gt_wasi_ok(call, gt_wasi_case(call->task->arena, "err", call->result));
}

/* Our streams never fail, so every error is that of a handshake. */
static gt_status explain(gt_method_call *call)
{
    return gt_wasi_return(call, gt_new_text(call->task->arena, "wasi:tls is not configured"));
}

const gt_method gt_wasi_network_methods[] = {
    {"wasi:sockets/instance-network@0.2.", "instance-network", give_idle_handle},
    {"wasi:sockets/tcp-create-socket@0.2.", "create-tcp-socket", deny},
    {"wasi:sockets/udp-create-socket@0.2.", "create-udp-socket", deny},
    {"wasi:sockets/ip-name-lookup@0.2.", "resolve-addresses", deny},
    {TLS, "[constructor]client-handshake", give_idle_handle},
    {TLS, "[static]client-handshake.finish", give_idle_handle},
    {TLS, "[method]future-client-streams.subscribe", gt_wasi_subscribe_ready},
    {TLS, "[method]future-client-streams.get", fail_handshake},
    {"wasi:io/error@0.2.", "[method]error.to-debug-string", explain},
    {0},
};
