/* No lock guards a provider's state. If another call has written it first, this one is made again.
 */
#include "host/turn/ingest.h"

#include "crypto/base64.h"
#include "crypto/secret.h"
#include "host/turn/item.h"
#include "host/turn/message.h"
#include "runtime/flow/message.h"
#include "serve/http/status.h"
#include "value/codec/codec.h"

enum {
    MOST_ATTEMPTS = 50,
    MOST_WAITING_TURNS = 100 /* of one conversation */
};

const char *gt_pairs_find(const gt_value *pairs, const char *name)
{
    GT_EACH_ITEM (pair, pairs)
        if (gt_text_is(gt_value_text(gt_value_at(pair, 0)), name))
            return gt_value_text(gt_value_at(pair, 1));
    return NULL;
}

void gt_pairs_add(gt_arena *arena, gt_value *pairs, const char *name, const char *value)
{
    gt_value *pair = gt_new_group(arena, GT_LIST, 2);
    gt_push_text(pair, name);
    gt_push_text(pair, value);
    gt_push(pairs, pair);
}

gt_outbound gt_outbound_json(gt_arena *arena, unsigned status, const gt_value *body)
{
    gt_value *headers = gt_new_list(arena);
    gt_pairs_add(arena, headers, "Content-Type", "application/json");
    gt_str json;
    if (gt_json_write(arena, body, 0, &json.data, &json.size, NULL) != GT_OK)
        return (gt_outbound){GT_REPLY_UNAVAILABLE};
    return (gt_outbound){status, headers, json};
}

gt_outbound gt_outbound_refusal(gt_arena *arena, unsigned status, const char *message)
{
    gt_value *body = gt_new_map(arena);
    gt_put_bool(body, "success", false);
    gt_put_text(body, "message", message);
    return gt_outbound_json(arena, status, body);
}

gt_outbound gt_outbound_too_large(gt_arena *arena)
{
    return gt_outbound_refusal(arena, GT_REPLY_BODY_TOO_LARGE,
                               "the conversation would grow too large");
}

static void put_base64(gt_arena *arena, gt_value *map, const char *key, gt_str bytes)
{
    gt_put(map, key, gt_new_str(arena, gt_base64_encode(arena, bytes, GT_BASE64_STANDARD)));
}

static const gt_value *encoded_config(const gt_task *task, const gt_channel *channel)
{
    const gt_value *const sources[] = {channel->provider->setup->settings,
                                       channel->provider->secrets};
    gt_value *config = gt_new_map(task->arena);
    for (size_t i = 0; i < GT_COUNT(sources); i++) {
        GT_EACH_MEMBER (setting, sources[i]) {
            gt_str text = gt_value_str(setting->value);
            if (text.size || gt_json_encode(task, setting->value, 0, &text) == GT_OK)
                put_base64(task->arena, config, gt_format(task->arena, "%s_b64", setting->key.data),
                           text);
        }
    }
    return config;
}

static const gt_value *input_of(const gt_task *task, const gt_channel *channel,
                                const gt_inbound *request)
{
    gt_value *input = gt_new_map(task->arena);
    gt_put_uint(input, "v", 1);
    gt_put_text(input, "provider", channel->provider->manifest->id);
    if (request->handler)
        gt_put_text(input, "route", request->handler);
    gt_put_text(input, "tenant_hint", channel->scope->tenant);
    gt_put_text(input, "team_hint", channel->scope->team);
    gt_put_text(input, "method", request->method);
    gt_put_text(input, "path", request->path);
    gt_put(input, "query", request->query);
    gt_put(input, "headers", request->headers);
    put_base64(task->arena, input, "body_b64", request->body);
    gt_put_unless_empty(input, "config", encoded_config(task, channel));
    return input;
}

/* Providers give headers as pairs, as records or as one map. */
static const gt_value *read_headers(gt_arena *arena, const gt_value *given)
{
    gt_value *headers = gt_new_list(arena);
    GT_EACH_MEMBER (header, given)
        gt_pairs_add(arena, headers, header->key.data, gt_value_text(header->value));
    GT_EACH_ITEM (header, given) {
        if (header->type == GT_MAP)
            gt_pairs_add(arena, headers, gt_get_text(header, "name"), gt_get_text(header, "value"));
        else
            gt_push(headers, header);
    }
    return headers;
}

static gt_status read_body(const gt_task *task, const gt_value *response, gt_str *body)
{
    const gt_value *encoded = gt_get(response, "body_b64");
    const gt_value *plain = gt_get_either(response, "body", "body_json");
    *body = gt_value_str(plain);
    if (gt_value_type(encoded) == GT_TEXT)
        return gt_base64_decode(task->arena, gt_value_str(encoded), body)
                   ? GT_OK
                   : gt_fail(task->error, GT_ERR_RUNTIME, "the provider's body is not Base64");
    return gt_value_is_none(plain) || plain->type == GT_TEXT ? GT_OK
                                                             : gt_json_encode(task, plain, 0, body);
}

static gt_status read_response(const gt_task *task, const gt_value *output, gt_outbound *answer)
{
    const char *complaint = gt_provider_complaint(output);
    const gt_value *inner = gt_get_either(output, "http", "response");
    const gt_value *response = gt_value_type(inner) == GT_MAP ? inner : output;
    uint64_t status = GT_REPLY_OK;
    if (!gt_value_uint(gt_get(response, "status"), &status) && complaint)
        return gt_fail(task->error,
                       gt_starts_with(complaint, "unsupported op") ? GT_ERR_NOT_FOUND
                                                                   : GT_ERR_RUNTIME,
                       "the provider failed: %s", complaint);
    if (gt_value_type(output) != GT_MAP || status < GT_REPLY_OK || status > 599)
        return gt_fail(task->error, GT_ERR_RUNTIME, "the provider's output is no HTTP response");
    *answer =
        (gt_outbound){(unsigned)status, read_headers(task->arena, gt_get(response, "headers"))};
    return read_body(task, response, &answer->body);
}

void gt_ingest_enrol(gt_ledger *ledger, const gt_scope *scope, const char *name)
{
    const gt_start_options *options = &scope->base->options;
    gt_ledger_add(
        ledger, (gt_change){GT_CHANGE_ENROL,
                            gt_format(ledger->task->arena, "conversations:%s", scope->tenant),
                            gt_str_of(name), options->session_seconds, options->max_conversations});
}

/* An event belongs to no conversation, so each has a queue to itself. */
static gt_status queue_turn(gt_ledger *ledger, const gt_channel *channel, const gt_inbound *request,
                            const gt_value *found, gt_value *queues)
{
    const gt_task *task = ledger->task;
    const gt_scope *scope = channel->scope;
    gt_turn_item item = {NULL,
                         scope->tenant,
                         scope->team,
                         channel->provider->manifest->id,
                         channel->is_direct_line,
                         request->has_events};
    GT_TRY(gt_random_id(task, &item.id));
    item.message = item.is_event ? gt_event_admit(task->arena, scope, found,
                                                  gt_json_parse_quietly(task, request->body))
                                 : gt_message_admit(task->arena, channel, found, request->locale);
    const char *session_id = item.is_event ? item.id : gt_get_text(found, "session_id");
    if (gt_is_blank(session_id))
        return gt_fail(task->error, GT_ERR_RUNTIME, "the provider's message has no session_id");

    const char *queue = gt_channel_queue(task->arena, channel, session_id);
    gt_str bytes;
    GT_TRY(gt_turn_item_encode(task, &item, &bytes));
    gt_ledger_add(ledger, (gt_change){GT_CHANGE_APPEND, queue, bytes, .most = MOST_WAITING_TURNS});
    if (!item.is_event)
        gt_ingest_enrol(ledger, scope, queue);
    if (channel->is_direct_line) /* The stream echoes the user's own message. */
        gt_ledger_add(ledger, (gt_change){GT_CHANGE_ANNOUNCE, queue});
    gt_push_text(queues, queue);
    return GT_OK;
}

static bool is_from_a_bot(const gt_value *message)
{
    return gt_text_is(gt_get_text(gt_get(message, "metadata"), "is_bot_message"), "true");
}

static gt_status queue_turns(gt_ledger *ledger, const gt_channel *channel,
                             const gt_inbound *request, const gt_value *output, gt_outbound *answer)
{
    const gt_task *task = ledger->task;
    gt_value *queues = gt_new_list(task->arena);
    answer->queues = queues;
    if (answer->status >=
        GT_REPLY_BAD_REQUEST) /* The sender has been refused, and may try again. */
        return GT_OK;
    GT_EACH_ITEM (found, gt_get_either(output, "events", "emitted_events"))
        if (found->type == GT_MAP && !is_from_a_bot(found))
            GT_TRY(queue_turn(ledger, channel, request, found, queues));
    if (request->opens_conversation) {
        const char *id = gt_get_text(gt_json_parse_quietly(task, answer->body), "conversationId");
        gt_ingest_enrol(ledger, channel->scope, gt_channel_queue(task->arena, channel, id));
    }
    return GT_OK;
}

static gt_status attempt(const gt_task *task, const gt_channel *channel, const gt_inbound *request,
                         const gt_value *input, gt_outbound *answer)
{
    GT_AUTO(gt_ledger) ledger = gt_channel_ledger(task, channel, true);
    if (request->state_seconds)
        ledger.seconds = request->state_seconds;
    gt_ledger_begin(&ledger);
    const gt_value *output = NULL;
    const char *operation = request->operation ? request->operation : "ingest_http";
    GT_TRY(gt_ledger_check(&ledger, gt_channel_call(task, channel, operation, input, &output)));
    if (ledger.largest_write > GT_LARGEST_CONVERSATION) {
        *answer = gt_outbound_too_large(task->arena);
        return GT_OK;
    }
    GT_TRY(read_response(task, output, answer));
    GT_TRY(queue_turns(&ledger, channel, request, output, answer));
    return gt_ledger_commit(&ledger);
}

static gt_status attempt_until_stored(const gt_task *task, const gt_channel *channel,
                                      const gt_inbound *request, const gt_value *input,
                                      gt_outbound *answer)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (unsigned count = 1;; count++) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const gt_task own = {task->context, arena, task->error};
        const gt_status status = gt_task_end(&own, attempt(&own, channel, request, input, answer));
        if (status == GT_OK)
            gt_arena_absorb(task->arena, GT_STEAL(arena));
        if (status != GT_ERR_EXISTS || count == MOST_ATTEMPTS)
            return status;
    }
}

/* The sender learns only the kind of a failure. The log has its cause. */
static gt_outbound refuse(gt_arena *arena, gt_status status)
{
    switch (status) {
    case GT_ERR_NOT_FOUND:
        return gt_outbound_refusal(arena, GT_REPLY_NOT_FOUND,
                                   "the provider takes no HTTP requests");
    case GT_ERR_RUNTIME:
        return gt_outbound_refusal(arena, GT_REPLY_BAD_GATEWAY, "the provider failed");
    case GT_ERR_LIMIT:
        return gt_outbound_refusal(arena, GT_REPLY_TOO_MANY,
                                   "there are too many conversations or waiting messages");
    default:
        return gt_outbound_refusal(arena, GT_REPLY_UNAVAILABLE, "the message cannot be stored now");
    }
}

gt_outbound gt_ingest(const gt_task *task, const gt_channel *channel, const gt_inbound *request)
{
    gt_outbound answer;
    const gt_value *input = input_of(task, channel, request);
    const gt_status status = attempt_until_stored(task, channel, request, input, &answer);
    if (status == GT_OK)
        return answer;
    if (status == GT_ERR_LIMIT)
        gt_error_prefix(task->error, "past --max-conversations, or %d waiting messages",
                        MOST_WAITING_TURNS);
    gt_value *hidden = gt_new_list(task->arena);
    gt_push(hidden, gt_new_bytes(task->arena, request->body.data, request->body.size));
    gt_push(hidden, gt_get(input, "body_b64"));
    gt_push(hidden, gt_get(input, "config")); /* It holds the secrets in Base64. */
    gt_push_text(hidden, gt_pairs_find(request->headers, "authorization"));
    GT_EACH_ITEM (pair, channel->is_direct_line ? NULL : request->query)
        gt_push(hidden, gt_value_at(pair, 1));
    gt_channel_log_failure(task, channel, "request_failed", gt_channel_fields(task->arena, channel),
                           status == GT_ERR_RUNTIME ? hidden : NULL);
    return refuse(task->arena, status);
}
