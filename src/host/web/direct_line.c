/* The provider keeps the conversations and checks the tokens. The host adds the stream's address,
 * renewal, reconnection and watermarks that lose nothing. */
#include "host/web/direct_line.h"

#include <inttypes.h>
#include <time.h>

#include "base/text/ascii.h"
#include "crypto/secret.h"
#include "host/web/pattern.h"
#include "host/web/token.h"
#include "runtime/flow/message.h"
#include "serve/http/status.h"
#include "value/codec/codec.h"

#define CONVERSATION GT_DIRECT_LINE "/conversations/{id}"

enum {
    RATE_LIMIT_SECONDS = 120 /* A request for a token stores only the provider's count of them. */
};

typedef struct exchange {
    const gt_task *task;
    const gt_channel *channel;
    gt_inbound request;
    gt_reading_place place;
} exchange;

static const char *bearer_of(const gt_inbound *request)
{
    const char *header = gt_pairs_find(request->headers, "authorization");
    if (!header || strncasecmp(header, "Bearer ", strlen("Bearer ")) != 0)
        return NULL;
    header += strlen("Bearer ");
    return header + strspn(header, " ");
}

/* A client that has seen nothing sends no watermark, an empty one, or "-". */
static bool read_watermark(const gt_inbound *request, uint64_t *watermark)
{
    const char *text = gt_pairs_find(request->query, "watermark");
    *watermark = 0;
    if (!text || gt_text_is(text, "-"))
        return true;
    for (; gt_is_digit(*text); text++)
        *watermark = gt_add_capped(gt_multiply_capped(*watermark, 10), (uint64_t)(*text - '0'));
    return !*text;
}

static bool is_foreign(const gt_task *task, const gt_channel *channel, const char *token)
{
    const char *tenant = gt_get_text(gt_get(gt_token_peek(task, token), "ctx"), "tenant");
    return tenant && !gt_text_is(tenant, channel->scope->tenant);
}

static gt_outbound refuse_foreign(const gt_task *task)
{
    return gt_outbound_refusal(task->arena, GT_REPLY_FORBIDDEN, "the token is another tenant's");
}

/* The provider gets no part of the sender's query. It would take a tenant from there, and it loses
 * the replies of any conversation that has a team. */
static gt_outbound pass_on(const gt_task *task, const gt_channel *channel, gt_inbound request)
{
    gt_value *query = gt_new_list(task->arena);
    gt_pairs_add(task->arena, query, "tenant", channel->scope->tenant);
    request.query = query;
    return gt_ingest(task, channel, &request);
}

static const gt_value *body_if_granted(const gt_task *task, const gt_outbound *answer)
{
    const gt_value *body =
        answer->status < GT_REPLY_BAD_REQUEST ? gt_json_parse_quietly(task, answer->body) : NULL;
    return gt_value_type(body) == GT_MAP ? body : NULL;
}

/* The real provider skips one activity after each watermark that it gives out. So it is asked for
 * all of them, and the host counts. */
gt_outbound gt_direct_line_read(const gt_task *task, const gt_channel *channel,
                                gt_reading_place *place)
{
    gt_arena *arena = task->arena;
    if (is_foreign(task, channel, place->token))
        return refuse_foreign(task);
    gt_value *headers = gt_new_list(arena);
    if (place->token)
        gt_pairs_add(arena, headers, "authorization", gt_format(arena, "Bearer %s", place->token));
    const char *path =
        gt_format(arena, GT_DIRECT_LINE "/conversations/%s/activities", place->conversation_id);
    const gt_outbound answer =
        pass_on(task, channel, (gt_inbound){"GET", path, .headers = headers, .body = GT_STR("")});
    if (answer.status >= GT_REPLY_BAD_REQUEST)
        return answer;
    const gt_value *all = gt_get(body_if_granted(task, &answer), "activities");
    if (gt_value_type(all) != GT_LIST)
        return gt_outbound_refusal(arena, GT_REPLY_BAD_GATEWAY,
                                   "the provider listed no activities");

    gt_value *body = gt_new_map(arena), *activities = gt_put_list(body, "activities");
    for (; place->watermark < gt_value_count(all); place->watermark++)
        gt_push(activities, gt_value_at(all, place->watermark));
    place->watermark = gt_value_count(all);
    gt_put_text(body, "watermark", gt_format(arena, "%" PRIu64, place->watermark));
    return gt_outbound_json(arena, GT_REPLY_OK, body);
}

bool gt_direct_line_stream_place(gt_arena *arena, const gt_inbound *request,
                                 gt_reading_place *place)
{
    const gt_value *found = gt_pattern_match(arena, CONVERSATION "/stream", request->path);
    if (!found)
        return false;
    const char *token = gt_pairs_find(request->query, "t");
    *place = (gt_reading_place){gt_get_text(found, "id"), token ? token : bearer_of(request)};
    if (!read_watermark(request, &place->watermark))
        place->watermark = 0;
    return true;
}

/* The address goes back only to the client that sent these headers. */
static const char *stream_url(const exchange *self)
{
    const gt_value *headers = self->request.headers;
    const char *host = gt_pairs_find(headers, "x-forwarded-host");
    host = host ? host : gt_str_of(gt_pairs_find(headers, "host")).data;
    const bool is_secure = gt_starts_with(gt_pairs_find(headers, "x-forwarded-proto"), "https");
    GT_AUTO(gt_buffer) url = {0};
    gt_buffer_add_text(&url, is_secure ? "wss://" : "ws://");
    gt_percent_encode(&url, gt_arena_str(self->task->arena, (gt_str){host, strcspn(host, ",")}),
                      ":[]");
    gt_buffer_format(&url, "/v1/messaging/webchat/%s" GT_DIRECT_LINE "/conversations/",
                     self->channel->scope->tenant);
    gt_percent_encode(&url, gt_str_of(self->place.conversation_id).data, "");
    gt_buffer_format(&url, "/stream?watermark=%" PRIu64 "&t=", self->place.watermark);
    gt_percent_encode(&url, gt_str_of(self->place.token).data, "");
    return gt_buffer_keep(&url, self->task->arena).data;
}

/* The provider limits the tokens of each user, and takes all who give no name for one user. */
static gt_outbound generate_token(exchange *self)
{
    const gt_task *task = self->task;
    gt_inbound request = self->request;
    request.method = "POST";
    request.state_seconds = RATE_LIMIT_SECONDS;
    const gt_value *given = gt_json_parse_quietly(task, request.body);
    const char *id;
    if ((given || !request.body.size) && !gt_get(gt_get(given, "user"), "id") &&
        gt_random_id(task, &id) == GT_OK) {
        gt_value *body = gt_map_edit(task->arena, given);
        gt_put_text(gt_put_map(body, "user"), "id", gt_format(task->arena, "guest-%s", id));
        request.body = gt_outbound_json(task->arena, 0, body).body;
    }
    return pass_on(task, self->channel, request);
}

static gt_outbound start_conversation(exchange *self)
{
    const gt_task *task = self->task;
    self->request.opens_conversation = true;
    const gt_outbound answer = pass_on(task, self->channel, self->request);
    const gt_value *given = body_if_granted(task, &answer);
    if (!given)
        return answer;
    self->place.conversation_id = gt_get_text(given, "conversationId");
    if (gt_get_text(given, "token"))
        self->place.token = gt_get_text(given, "token");
    gt_value *body = gt_value_clone(task->arena, given);
    gt_put_text(body, "streamUrl", stream_url(self));
    return gt_outbound_json(task->arena, answer.status, body);
}

static gt_value *describe_token(const exchange *self)
{
    gt_value *body = gt_new_map(self->task->arena);
    gt_put(body, "conversationId", gt_get(gt_token_peek(self->task, self->place.token), "conv"));
    gt_put_text(body, "token", self->place.token);
    gt_put_uint(body, "expires_in", GT_TOKEN_SECONDS);
    return body;
}

static gt_status renew(exchange *self)
{
    const gt_str key = gt_value_str(gt_get(self->channel->provider->secrets, GT_WEB_CHAT_KEY));
    return gt_token_renew(self->task, key, self->place.token, (uint64_t)time(NULL),
                          &self->place.token);
}

static gt_outbound refresh_token(exchange *self)
{
    if (renew(self) != GT_OK)
        return gt_outbound_refusal(self->task->arena, GT_REPLY_UNAUTHORIZED,
                                   "the token is not valid");
    return gt_outbound_json(self->task->arena, GT_REPLY_OK, describe_token(self));
}

/* Reading the conversation makes the provider check the token. One that is not ours to renew stays
 * as it is. */
static gt_outbound reconnect(exchange *self)
{
    const gt_outbound answer = gt_direct_line_read(
        self->task, self->channel,
        &(gt_reading_place){self->place.conversation_id, self->place.token, UINT64_MAX});
    if (answer.status != GT_REPLY_OK)
        return answer;
    (void)renew(self);
    gt_value *body = describe_token(self);
    gt_put_text(body, "conversationId", self->place.conversation_id);
    gt_put_text(body, "streamUrl", stream_url(self));
    return gt_outbound_json(self->task->arena, GT_REPLY_OK, body);
}

static gt_outbound list_activities(exchange *self)
{
    return gt_direct_line_read(self->task, self->channel, &self->place);
}

static gt_outbound post_activity(exchange *self)
{
    if (self->request.body.size > GT_LARGEST_CONVERSATION)
        return gt_outbound_too_large(self->task->arena);
    if (!self->request.locale)
        self->request.locale =
            gt_get_text(gt_json_parse_quietly(self->task, self->request.body), "locale");
    return pass_on(self->task, self->channel, self->request);
}

static const struct {
    const char *method, *pattern;
    gt_outbound (*answer)(exchange *self);
} endpoints[] = {
    {"GET", GT_DIRECT_LINE "/tokens/generate", generate_token},
    {"POST", GT_DIRECT_LINE "/tokens/generate", generate_token},
    {"POST", GT_DIRECT_LINE "/tokens/refresh", refresh_token},
    {"POST", GT_DIRECT_LINE "/conversations", start_conversation},
    {"GET", CONVERSATION, reconnect},
    {"GET", CONVERSATION "/activities", list_activities},
    {"POST", CONVERSATION "/activities", post_activity},
};

gt_outbound gt_direct_line_answer(const gt_task *task, const gt_channel *channel,
                                  const gt_inbound *request)
{
    exchange self = {task, channel, *request, {.token = bearer_of(request)}};
    if (is_foreign(task, channel, self.place.token))
        return refuse_foreign(task);
    if (!read_watermark(request, &self.place.watermark))
        return gt_outbound_refusal(task->arena, GT_REPLY_BAD_REQUEST,
                                   "the watermark must be a number");
    for (size_t i = 0; i < GT_COUNT(endpoints); i++) {
        const gt_value *found =
            gt_text_is(request->method, endpoints[i].method)
                ? gt_pattern_match(task->arena, endpoints[i].pattern, request->path)
                : NULL;
        self.place.conversation_id = gt_get_text(found, "id");
        if (found)
            return endpoints[i].answer(&self);
    }
    return pass_on(task, channel, *request);
}
