/* Answers the routes that an operator's tools ask. */
#include <inttypes.h>

#include "host/server/deferred.h"

static void send_state(gt_reply *reply, gt_reply_code code, const char *state)
{
    GT_AUTO(gt_buffer) body = {0};
    gt_buffer_format(&body, "{\"status\":\"%s\"}", state);
    gt_reply_header(reply, "Content-Type", "application/json");
    gt_reply_header(reply, "Cache-Control", "no-store");
    gt_reply_send(reply, code, gt_buffer_str(&body));
}

/* A tenant's name holds nothing that a label must escape. */
static void write_tenants(const gt_bundle_server *server, gt_buffer *text)
{
    gt_tenant_share *const *shares = GT_BUFFER_ITEMS(&server->shares, gt_tenant_share *);
    const size_t count = GT_BUFFER_COUNT(&server->shares, gt_tenant_share *);
    gt_metrics_introduce(text, "turns_total", "counter", "Turns that have ended, by outcome.");
    for (size_t i = 0; i < count; i++)
        gt_buffer_format(text,
                         "gtpack_turns_total{tenant=\"%s\",outcome=\"answered\"} %" PRIu64 "\n"
                         "gtpack_turns_total{tenant=\"%s\",outcome=\"failed\"} %" PRIu64 "\n",
                         shares[i]->name, shares[i]->turns_answered, shares[i]->name,
                         shares[i]->turns_failed);
    gt_metrics_introduce(text, "busy_conversations", "gauge", "Conversations with a turn to take.");
    for (size_t i = 0; i < count; i++)
        gt_buffer_format(text, "gtpack_busy_conversations{tenant=\"%s\"} %zu\n", shares[i]->name,
                         shares[i]->turns.load);
}

static void send_metrics(const gt_bundle_server *server, gt_reply *reply)
{
    GT_AUTO(gt_buffer) text = {0};
    gt_metrics_write(&server->metrics, &text);
    write_tenants(server, &text);
    gt_metrics_introduce(&text, "connections", "gauge", "Open connections, with the WebSockets.");
    gt_buffer_format(&text, "gtpack_connections %zu\n", gt_httpd_count_clients(&server->http));
    gt_metrics_introduce(&text, "storage_up", "gauge", "Whether the storage answered last time.");
    gt_buffer_format(&text, "gtpack_storage_up %d\n", !server->is_storage_away);
    gt_reply_header(reply, "Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    gt_reply_send(reply, text.failed ? GT_REPLY_FAILED : GT_REPLY_OK, gt_buffer_str(&text));
}

/* A probe asks the storage itself, on a worker, so that its answer is never stale. */
typedef struct probe {
    gt_deferred deferred; /* comes first, so that it leads back here */
    bool is_ready;
} probe;

static void ping(gt_work *work)
{
    probe *self = (probe *)work;
    gt_error error;
    const gt_task task = gt_deferred_task(&self->deferred, &error);
    self->is_ready = gt_storage_ping(&task, self->deferred.server->base.storage) == GT_OK;
}

static void send_readiness(gt_deferred *deferred, gt_reply *reply)
{
    if (((probe *)deferred)->is_ready && !deferred->server->drain_deadline)
        send_state(reply, GT_REPLY_OK, "ready");
    else
        send_state(reply, GT_REPLY_UNAVAILABLE, "unavailable");
}

static void begin_probe(gt_bundle_server *server, gt_reply *reply)
{
    gt_arena *arena = gt_arena_new();
    probe *self = GT_NEW(arena, probe);
    if (!self) {
        gt_arena_free(arena);
        send_state(reply, GT_REPLY_UNAVAILABLE, "unavailable");
        return;
    }
    self->deferred = (gt_deferred){{ping, .lane = &server->probes}, server, arena, send_readiness};
    gt_deferred_begin(&self->deferred, reply);
}

bool gt_health_answer(gt_bundle_server *server, const gt_request *request, gt_reply *reply)
{
    if (gt_text_is(request->path, "/healthz"))
        send_state(reply, GT_REPLY_OK, "healthy");
    else if (gt_text_is(request->path, "/status"))
        send_state(reply, GT_REPLY_OK, "running");
    else if (gt_text_is(request->path, "/readyz"))
        begin_probe(server, reply);
    else if (gt_text_is(request->path, "/metrics"))
        send_metrics(server, reply);
    else
        return false;
    return true;
}
