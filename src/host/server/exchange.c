/* Takes a request to its route. A provider's is answered by a worker, and all others at once. */
#include "base/text/ascii.h"
#include "host/server/deferred.h"
#include "host/web/pattern.h"
#include "host/web/routes.h"
#include "serve/answer.h"
#include "serve/http/websocket.h"

/* Each tenant has these bounds to itself. */
enum {
    MOST_WAITING_REQUESTS = 2048,
    MOST_BUSY_CONVERSATIONS = 4096
};

typedef struct exchange {
    gt_deferred deferred; /* comes first, so that it leads back here */
    gt_channel channel;
    gt_inbound request;
    bool is_stream;
    gt_reading_place place; /* of a stream */
    gt_outbound answer;
} exchange;

/* Tokens travel in a header and never in a cookie, so any site may call these routes. */
static void allow_any_origin(gt_reply *reply)
{
    gt_reply_header(reply, "Access-Control-Allow-Origin", "*");
}

static void send_preflight(gt_reply *reply)
{
    allow_any_origin(reply);
    gt_reply_header(reply, "Access-Control-Allow-Methods", "GET, POST, OPTIONS, *");
    gt_reply_header(reply, "Access-Control-Allow-Headers", "Authorization, *");
    gt_reply_header(reply, "Access-Control-Max-Age", "600");
    gt_reply_send(reply, GT_REPLY_NO_CONTENT, GT_STR(""));
}

/* The server decides how a reply is framed, and who may read it. */
static bool may_pass(gt_arena *arena, const char *name, const char *value)
{
    static const char *const ours[] = {
        "connection", "content-length",    "date",    "keep-alive",
        "trailer",    "transfer-encoding", "upgrade", "x-content-type-options",
        NULL};
    const char *lower = gt_ascii_lower(arena, gt_str_of(name));
    return gt_is_id(lower) && !gt_text_in(lower, ours) &&
           !gt_starts_with(lower, "access-control-") && value && !strpbrk(value, "\r\n");
}

static void send_answer(gt_bundle_server *server, gt_arena *arena, gt_reply *reply,
                        const gt_outbound *answer)
{
    GT_EACH_ITEM (header, answer->headers) {
        const char *name = gt_value_text(gt_value_at(header, 0));
        const char *value = gt_value_text(gt_value_at(header, 1));
        if (may_pass(arena, name, value))
            gt_reply_header(reply, name, value);
    }
    allow_any_origin(reply);
    gt_reply_header(reply, "Cache-Control", "no-store");
    if (answer->status == GT_REPLY_UNAVAILABLE || answer->status == GT_REPLY_TOO_MANY)
        gt_reply_header(reply, "Retry-After", "1");
    server->metrics.responses[answer->status]++;
    gt_reply_send(reply, (gt_reply_code)answer->status, answer->body);
}

static void run(gt_work *work)
{
    exchange *self = (exchange *)work;
    gt_error error = {0};
    const gt_task task = gt_deferred_task(&self->deferred, &error);
    gt_reading_place end = self->place; /* To read a conversation checks the token. */
    end.watermark = UINT64_MAX;
    if (self->is_stream)
        self->answer = gt_direct_line_read(&task, &self->channel, &end);
    else if (self->channel.is_direct_line)
        self->answer = gt_direct_line_answer(&task, &self->channel, &self->request);
    else
        self->answer = gt_ingest(&task, &self->channel, &self->request);
}

static void schedule_turns(gt_deferred *deferred)
{
    GT_EACH_ITEM (queue, ((exchange *)deferred)->answer.queues)
        gt_turns_schedule(deferred->server, gt_value_text(queue));
}

static void answer(gt_deferred *deferred, gt_reply *reply)
{
    const exchange *self = (exchange *)deferred;
    if (self->is_stream && self->answer.status == GT_REPLY_OK)
        gt_stream_open(deferred->server, reply, &self->channel, &self->place);
    else
        send_answer(deferred->server, deferred->arena, reply, &self->answer);
}

static const gt_value *copy_headers(gt_arena *arena, const gt_request *request)
{
    gt_value *headers = gt_new_list(arena);
    for (size_t at = 0; at < request->headers.size;) {
        const char *name = request->headers.data + at, *value = name + strlen(name) + 1;
        gt_pairs_add(arena, headers, gt_ascii_lower(arena, gt_str_of(name)), value);
        at += strlen(name) + strlen(value) + 2;
    }
    return headers;
}

static void copy_request(exchange *self, gt_arena *arena, const gt_request *request)
{
    gt_inbound *own = &self->request;
    own->query = gt_query_parse(arena, request->query);
    own->headers = copy_headers(arena, request);
    own->body = gt_value_str(gt_new_bytes(arena, request->body.data, request->body.size));
    own->locale = gt_pairs_find(own->headers, "x-greentic-locale");
    self->is_stream = self->channel.is_direct_line && gt_websocket_is_asked(request) &&
                      gt_direct_line_stream_place(arena, own, &self->place);
}

static gt_outbound check_room(gt_arena *arena, const gt_tenant_share *share, const exchange *self)
{
    const bool only_reads = self->channel.is_direct_line && gt_text_is(self->request.method, "GET");
    if (share->requests.load >= MOST_WAITING_REQUESTS)
        return gt_outbound_refusal(arena, GT_REPLY_UNAVAILABLE,
                                   "the tenant has too many requests under way");
    if (share->turns.load >= MOST_BUSY_CONVERSATIONS && !only_reads)
        return gt_outbound_refusal(arena, GT_REPLY_TOO_MANY,
                                   "the tenant has too many messages to answer");
    return (gt_outbound){0};
}

/* Returns a refusal, or else takes the arena over. Messages for one conversation have one path, so
 * they are stored in the order in which they came. */
static gt_outbound ask_provider(gt_bundle_server *server, gt_arena **arena, exchange *self,
                                const gt_request *request, gt_reply *reply)
{
    gt_tenant_share *share = gt_share_of(server, gt_str_of(self->channel.scope->tenant));
    const gt_outbound refusal = check_room(*arena, share, self);
    if (refusal.status)
        return refusal;
    copy_request(self, *arena, request);
    if (gt_arena_check(*arena, NULL) != GT_OK)
        return (gt_outbound){GT_REPLY_UNAVAILABLE};
    const bool is_activity =
        gt_text_is(request->method, "POST") && gt_ends_with(request->path, "/activities");
    self->answer.status = GT_REPLY_UNAVAILABLE; /* This stands if the work never runs. */
    self->deferred =
        (gt_deferred){{run, NULL, &share->requests, is_activity ? self->request.path : NULL},
                      server,
                      GT_STEAL(*arena),
                      answer,
                      schedule_turns};
    gt_deferred_begin(&self->deferred, reply);
    return (gt_outbound){0};
}

/* Keeps an edition alive while one of its files is being sent. */
typedef struct download {
    gt_producer producer; /* comes first, so that it leads back here */
    gt_producer *inner;
    gt_edition *edition;
} download;

static void produce_file(gt_producer *producer, gt_reply *reply)
{
    gt_producer *inner = ((download *)producer)->inner;
    inner->produce(inner, reply);
}

static void release_file(gt_producer *producer)
{
    download *self = (download *)producer;
    self->inner->release(self->inner);
    self->edition->users--;
    free(self);
}

static void send_file(gt_edition *edition, const gt_router *router, const gt_request *request,
                      gt_reply *reply)
{
    GT_AUTO_FREE download *self = malloc(sizeof *self);
    if (!self) {
        gt_reply_fail(reply);
        return;
    }
    gt_answer(router, &edition->cache, request, reply);
    if (!reply->producer)
        return;
    *self = (download){{produce_file, release_file}, reply->producer, edition};
    edition->users++;
    gt_reply_defer(reply, &GT_STEAL(self)->producer);
}

void gt_exchange_begin(void *user, const gt_request *request, gt_reply *reply)
{
    gt_bundle_server *server = user;
    if (gt_health_answer(server, request, reply) || gt_chat_route(server, request, reply))
        return;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    exchange *self = GT_NEW(arena, exchange);
    if (!self) {
        gt_reply_send_status(reply, GT_REPLY_UNAVAILABLE);
        return;
    }
    self->request =
        (gt_inbound){gt_arena_text(arena, request->method), gt_arena_text(arena, request->path)};
    const gt_destination to = gt_route_request(arena, server->edition->site, &self->request);
    self->channel = to.channel;
    gt_outbound at_once = to.answer;
    if (to.files)
        send_file(server->edition, to.files, request, reply);
    else if (to.channel.provider && gt_text_is(request->method, "OPTIONS"))
        send_preflight(reply);
    else if (to.channel.provider)
        at_once = ask_provider(server, &arena, self, request, reply);
    if (at_once.status)
        send_answer(server, arena, reply, &at_once);
}
