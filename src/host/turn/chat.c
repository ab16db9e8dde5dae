/* The page waits for each answer, so a message needs no queue. The storage keeps only the flow's
 * wait and the fact that the conversation exists. */
#include "host/turn/chat.h"

#include "crypto/secret.h"
#include "host/replies.h"
#include "host/turn/converse.h"
#include "host/turn/message.h"
#include "serve/http/status.h"
#include "value/codec/codec.h"

static bool is_absent_or(const gt_value *sent, const char *key, gt_type type)
{
    return gt_value_is_none(gt_get(sent, key)) || gt_get(sent, key)->type == type;
}

/* Web chat gives a button that has no text one of these as its text. */
static const char *text_of(const gt_value *sent)
{
    const gt_value *value = gt_get(sent, "value");
    const char *const places[] = {gt_get_text(sent, "text"), gt_get_text(value, "step"),
                                  gt_get_text(value, "routeToCardId"),
                                  gt_get_text(value, "toCardId")};
    for (size_t i = 0; i < GT_COUNT(places); i++)
        if (!gt_is_blank(places[i]))
            return places[i];
    return gt_value_is_none(value) ? NULL : "action";
}

/* A provider's metadata holds only text. */
static gt_status add_metadata(const gt_task *task, const gt_value *fields, gt_value *metadata)
{
    gt_put_text(metadata, "universal", "true");
    GT_EACH_MEMBER (field, fields) {
        gt_str text = gt_value_str(field->value);
        if (field->value->type != GT_TEXT)
            GT_TRY(gt_json_encode(task, field->value, GT_JSON_COMPACT, &text));
        gt_put_shared(metadata, field->key, gt_new_str(task->arena, text));
    }
    return GT_OK;
}

gt_status gt_chat_input(const gt_task *task, const gt_scope *scope, const char *session_id,
                        const gt_value *sent, const gt_value **input)
{
    if (!text_of(sent) || !is_absent_or(sent, "text", GT_TEXT) ||
        !is_absent_or(sent, "value", GT_MAP) || !is_absent_or(sent, "locale", GT_TEXT))
        return gt_fail(task->error, GT_ERR_USAGE,
                       "a message needs \"text\", or a map as its \"value\"");
    const char *turn_id;
    GT_TRY(gt_random_id(task, &turn_id));
    gt_value *message = gt_new_map(task->arena);
    gt_put_text(message, "id", turn_id);
    gt_put_text(message, "channel", session_id);
    gt_put_text(message, "session_id", session_id);
    gt_value *sender = gt_put_map(message, "from");
    gt_put_text(sender, "id", gt_format(task->arena, "guest-%s", session_id));
    gt_put_text(sender, "kind", "user");
    gt_put_text(message, "text", text_of(sent));
    GT_TRY(add_metadata(task, gt_get(sent, "value"), gt_put_map(message, "metadata")));

    const char *locale = gt_get_text(sent, "locale");
    const gt_value *admitted =
        gt_message_admit(task->arena, &(gt_channel){scope, .is_direct_line = true}, message,
                         gt_is_blank(locale) ? NULL : locale);
    *input = gt_message_as_input(task->arena, scope, admitted, turn_id);
    return gt_arena_check(task->arena, task->error);
}

/* Flows and logs see this hash of the conversation's id, which lets nobody speak in it. */
static const char *session_of(gt_arena *arena, const gt_scope *scope, const char *conversation)
{
    return GT_STORAGE_KEY(arena, "chat-", scope->grant.caller.env, scope->tenant, scope->team,
                          conversation);
}

static gt_ledger ledger_for(const gt_task *task, const gt_scope *scope)
{
    return (gt_ledger){task, scope->base->storage, GT_CHAT_PROVIDER,
                       scope->base->options.session_seconds};
}

static gt_status commit_and_keep_alive(gt_ledger *ledger, const gt_scope *scope,
                                       const char *session_id)
{
    gt_ledger_add(ledger, (gt_change){GT_CHANGE_SET, session_id, GT_STR("open"), ledger->seconds});
    gt_ingest_enrol(ledger, scope, session_id);
    return gt_ledger_commit(ledger);
}

static gt_outbound refuse(const gt_task *task, gt_status status)
{
    gt_arena *arena = task->arena;
    switch (status) {
    case GT_ERR_USAGE:
        return gt_outbound_refusal(arena, GT_REPLY_BAD_REQUEST, task->error->message);
    case GT_ERR_NOT_FOUND:
        return gt_outbound_refusal(arena, GT_REPLY_NOT_FOUND, "the conversation has ended");
    case GT_ERR_LIMIT:
        return gt_outbound_refusal(arena, GT_REPLY_TOO_MANY, "there are too many conversations");
    default:
        return gt_outbound_refusal(arena, GT_REPLY_UNAVAILABLE, "the message cannot be stored now");
    }
}

static gt_outbound conclude(const gt_task *task, gt_status status, const char *key,
                            const gt_value *value)
{
    return status == GT_OK ? gt_outbound_json(task->arena, GT_REPLY_OK,
                                              gt_new_pair(task->arena, gt_str_of(key), value))
                           : refuse(task, status);
}

gt_outbound gt_chat_open(const gt_task *task, const gt_scope *scope)
{
    GT_AUTO(gt_ledger) ledger = ledger_for(task, scope);
    const char *id = "";
    gt_status status = gt_random_id(task, &id);
    if (status == GT_OK)
        status = commit_and_keep_alive(&ledger, scope, session_of(task->arena, scope, id));
    return conclude(task, status, "conversation", gt_new_text(task->arena, id));
}

static gt_status require_open(const gt_task *task, const gt_scope *scope, const char *session_id)
{
    gt_stored stored;
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_storage_read(task, scope->base->storage, session_id, &stored));
    return stored.bytes.data ? GT_OK : GT_ERR_NOT_FOUND;
}

static gt_status take_turn(const gt_task *task, const gt_scope *scope, const char *session_id,
                           const gt_value *sent, const gt_value **replies, bool *has_failed)
{
    GT_TRY(require_open(task, scope, session_id));
    const gt_value *input = NULL;
    GT_TRY(gt_chat_input(task, scope, session_id, sent, &input));
    GT_AUTO(gt_ledger) ledger = ledger_for(task, scope);
    gt_ledger_begin(&ledger);
    const gt_channel channel = {scope};
    gt_value *fields = gt_channel_fields(task->arena, &channel);
    gt_put_text(fields, "conversation", session_id);
    const gt_status status = gt_converse(task, scope, GT_CHAT_PROVIDER, session_id, input, replies,
                                         &(gt_observer){fields});
    GT_TRY(gt_ledger_check(&ledger, status == GT_ERR_CANCELLED ? status : GT_OK));
    *has_failed = status != GT_OK;
    if (*has_failed) {
        gt_channel_log_failure(task, &channel, "turn_failed", fields, sent);
        *replies = gt_replies_apology(task->arena);
    }
    return commit_and_keep_alive(&ledger, scope, session_id);
}

gt_outbound gt_chat_answer(const gt_task *task, const gt_scope *scope, const char *conversation,
                           gt_str body, bool *has_failed)
{
    const gt_value *replies = NULL;
    const gt_status status = take_turn(task, scope, session_of(task->arena, scope, conversation),
                                       gt_json_parse_quietly(task, body), &replies, has_failed);
    return conclude(task, status, "replies", replies);
}
