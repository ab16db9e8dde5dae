/* Keeps Direct Line's WebSockets up to date. Whenever any host announces a change of a
 * conversation, each stream of it reads what is new. */
#include "crypto/hash.h"
#include "host/server/server.h"
#include "host/site/roles.h"
#include "serve/http/websocket.h"

typedef struct gt_stream {
    gt_work work; /* comes first, so that it leads back here */
    gt_websocket_owner owner;
    gt_bundle_server *server;
    gt_arena *arena; /* holds the stream too */
    const char *topic, *tenant, *team;
    gt_reading_place place;
    gt_websocket *socket; /* NULL before it opens, and after it has closed */
    LIST_ENTRY(gt_stream) link;
    bool is_behind; /* There may be activities that no read under way will find. */

    /* These are set while a worker reads. */
    gt_edition *edition;
    gt_arena *scratch;
    gt_outbound news;
    uint64_t watermark_before;
} gt_stream;

static struct gt_stream_list *bucket_of(gt_bundle_server *server, const char *topic)
{
    const gt_hash hash = gt_blake3(gt_str_of(topic));
    return &server->streams[(hash.bytes[0] << 8 | hash.bytes[1]) % GT_STREAM_BUCKETS];
}

static gt_stream *of_owner(gt_websocket_owner *owner)
{
    return (gt_stream *)(void *)((char *)owner - offsetof(gt_stream, owner));
}

/* The scope is looked up each time, so that a reload which forbids it ends the stream. */
static void read_news(gt_work *work)
{
    gt_stream *self = (gt_stream *)work;
    const gt_scope *scope = gt_site_find(self->edition->site, self->tenant, self->team);
    gt_error error = {0};
    const gt_task task = {self->server->task.context, self->scratch, &error};
    self->news =
        scope && scope->web_chat
            ? gt_direct_line_read(&task, &(gt_channel){scope, scope->web_chat, true}, &self->place)
            : (gt_outbound){GT_REPLY_FORBIDDEN};
}

static void catch_up(gt_stream *self)
{
    self->is_behind = true;
    if (self->edition || !(self->scratch = gt_arena_new()))
        return;
    self->is_behind = false;
    self->edition = self->server->edition;
    self->edition->users++;
    self->news = (gt_outbound){GT_REPLY_UNAVAILABLE};
    self->watermark_before = self->place.watermark;
    gt_workers_add(&self->server->workers, &self->work);
}

/* A client whose token has expired is closed, and connects again with a new one. */
static void send_news(gt_stream *self)
{
    const unsigned status = self->news.status;
    if (status == GT_REPLY_UNAVAILABLE) {
        self->place.watermark = self->watermark_before;
        self->is_behind = true;
    } else if (status != GT_REPLY_OK) {
        gt_websocket_close(self->socket);
    } else if (self->place.watermark > self->watermark_before) {
        gt_websocket_send(self->socket, self->news.body);
    }
}

static void end_read(gt_work *work)
{
    gt_stream *self = (gt_stream *)work;
    if (self->socket)
        send_news(self);
    gt_arena_free(self->scratch);
    GT_STEAL(self->edition)->users--;
    if (!self->socket)
        gt_arena_free(self->arena);
    else if (self->is_behind && self->news.status == GT_REPLY_OK)
        catch_up(self);
}

static void on_opened(gt_websocket_owner *owner, gt_websocket *socket)
{
    gt_stream *self = of_owner(owner);
    self->socket = socket;
    self->server->metrics.streams++;
    LIST_INSERT_HEAD(bucket_of(self->server, self->topic), self, link);
    catch_up(self);
}

static void on_closed(gt_websocket_owner *owner)
{
    gt_stream *self = of_owner(owner);
    if (GT_STEAL(self->socket)) {
        self->server->metrics.streams--;
        LIST_REMOVE(self, link);
    }
    if (!self->edition)
        gt_arena_free(self->arena);
}

void gt_stream_open(gt_bundle_server *server, gt_reply *reply, const gt_channel *channel,
                    const gt_reading_place *place)
{
    gt_arena *arena = gt_arena_new();
    gt_stream *self = GT_NEW(arena, gt_stream);
    gt_tenant_share *share = gt_share_of(server, gt_str_of(channel->scope->tenant));
    if (self)
        *self = (gt_stream){{read_news, end_read, &share->requests},
                            {on_opened, on_closed},
                            server,
                            arena,
                            gt_channel_queue(arena, channel, place->conversation_id),
                            share->name,
                            gt_arena_text(arena, channel->scope->team),
                            {gt_arena_text(arena, place->conversation_id),
                             gt_arena_text(arena, place->token), place->watermark}};
    if (self && gt_arena_check(arena, NULL) == GT_OK) {
        gt_websocket_accept(&server->http, reply, &self->owner);
    } else {
        gt_arena_free(arena);
        gt_reply_send_status(reply, GT_REPLY_UNAVAILABLE);
    }
}

static void for_each_stream(gt_bundle_server *server, void (*visit)(gt_stream *stream))
{
    gt_stream *stream;
    for (size_t i = 0; server->metrics.streams && i < GT_STREAM_BUCKETS; i++)
        LIST_FOREACH(stream, &server->streams[i], link)
    visit(stream);
}

typedef struct notice {
    gt_work work; /* comes first, so that it leads back here */
    gt_bundle_server *server;
    char topic[];
} notice;

static void hear(gt_work *work)
{
    GT_AUTO_FREE notice *self = (notice *)work;
    gt_stream *stream;
    LIST_FOREACH(stream, bucket_of(self->server, self->topic), link)
    if (gt_text_is(stream->topic, self->topic))
        catch_up(stream);
}

void gt_streams_notice(void *user, const char *topic)
{
    gt_bundle_server *server = user;
    notice *self = topic ? malloc(sizeof *self + strlen(topic) + 1) : NULL;
    if (!self) {
        server->has_missed_notices = true;
        return;
    }
    *self = (notice){{.finish = hear}, server};
    memcpy(self->topic, topic, strlen(topic) + 1);
    gt_workers_report(&server->workers, &self->work);
}

static void catch_up_if_behind(gt_stream *stream)
{
    if (stream->is_behind)
        catch_up(stream);
}

void gt_streams_retry(gt_bundle_server *server)
{
    for_each_stream(server, atomic_exchange(&server->has_missed_notices, false)
                                ? catch_up
                                : catch_up_if_behind);
}

static void close_stream(gt_stream *stream)
{
    gt_websocket_close(stream->socket);
}

void gt_streams_close(gt_bundle_server *server)
{
    for_each_stream(server, close_stream);
}
