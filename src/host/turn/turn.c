/* Each step of a turn is stored together with the state that it wrote: first the flow's wait with
 * the list of replies, then each reply. So a host that takes over after a crash repeats at most the
 * step that was under way, and only what that step did outside the storage happens twice. */
#include "host/turn/turn.h"

#include "base/io/clock.h"
#include "host/replies.h"
#include "host/site/roles.h"
#include "host/turn/converse.h"
#include "host/turn/deliver.h"
#include "host/turn/item.h"
#include "host/turn/message.h"

typedef struct turn {
    const gt_task *task;
    gt_site_base *base;
    gt_lease lease;
    gt_turn_item item;
    gt_channel channel;
    size_t sent;
    bool has_failed;
} turn;

static gt_value *fields_of(const turn *self)
{
    gt_value *fields = gt_channel_fields(self->task->arena, &self->channel);
    gt_put_text(fields, "conversation", strchr(self->lease.queue, '/') + 1);
    gt_put_text(fields, "turn", self->item.id);
    return fields;
}

/* A failure of the work itself is logged, and the turn goes on. A failure of the storage, or the
 * host's own end, leaves the step to be done again. */
static gt_status settle(turn *self, const gt_ledger *ledger, gt_status status, const char *event,
                        gt_value *fields)
{
    GT_TRY(gt_ledger_check(ledger, status == GT_ERR_CANCELLED ? status : GT_OK));
    if (status == GT_OK)
        return GT_OK;
    gt_value *hidden = gt_new_list(self->task->arena);
    gt_push(hidden, gt_message_content(self->task->arena, self->item.message));
    gt_push(hidden, self->item.replies);
    gt_channel_log_failure(self->task, &self->channel, event, fields, hidden);
    self->has_failed = true;
    return GT_OK;
}

/* Sets the replies that are left to send, and encodes the turn unless there are none. */
static gt_status set_replies(turn *self, const gt_task *task, const gt_value *replies,
                             gt_str *bytes)
{
    self->item.replies = self->item.is_event ? NULL : replies;
    *bytes = (gt_str){0};
    return gt_value_count(self->item.replies) ? gt_turn_item_encode(task, &self->item, bytes)
                                              : GT_OK;
}

/* Stores the step. Without bytes, the turn leaves its queue. */
static gt_status advance(const turn *self, gt_ledger *ledger, gt_str bytes)
{
    gt_ledger_add(ledger, (gt_change){GT_CHANGE_ADVANCE, self->lease.queue, bytes,
                                      .expected = self->lease.token});
    return gt_ledger_commit(ledger);
}

static gt_status run_app(const turn *self, const gt_value **replies, gt_value *fields)
{
    const gt_task *task = self->task;
    const gt_turn_item *item = &self->item;
    const gt_scope *scope = self->channel.scope;
    if (!scope->app)
        return gt_fail(task->error, GT_ERR_INVALID, "no app pack of %s has a flow",
                       scope->hosting->view->who);
    const gt_value *input = (item->is_event ? gt_event_as_input : gt_message_as_input)(
        task->arena, scope, item->message, item->id);
    return gt_converse(task, scope, item->provider,
                       item->is_event ? NULL : gt_get_text(item->message, "session_id"), input,
                       replies, &(gt_observer){fields});
}

static gt_status think(turn *self)
{
    GT_AUTO(gt_ledger) ledger = gt_channel_ledger(self->task, &self->channel, false);
    gt_ledger_begin(&ledger);
    const gt_value *replies = NULL;
    gt_value *fields = fields_of(self);
    gt_str bytes = {0};
    gt_status status = run_app(self, &replies, fields);
    if (status == GT_OK) /* Replies that are too large or too deep to be stored fail the turn. */
        status = set_replies(self, self->task, replies, &bytes);
    GT_TRY(settle(self, &ledger, status, "turn_failed", fields));
    if (status != GT_OK)
        GT_TRY(set_replies(self, self->task, gt_replies_apology(self->task->arena), &bytes));
    return advance(self, &ledger, bytes);
}

static gt_status send_first_reply(turn *self)
{
    const gt_turn_item *item = &self->item;
    const size_t count = gt_value_count(item->replies);
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = {self->task->context, arena, self->task->error};
    GT_AUTO(gt_ledger) ledger = gt_channel_ledger(&task, &self->channel, true);
    gt_ledger_begin(&ledger);
    const gt_value *message =
        gt_message_answer(arena, &self->channel, item->message, gt_value_at(item->replies, 0),
                          gt_format(arena, "%s-%zu", item->id, count));
    const gt_status status = gt_deliver(&task, &self->channel, message);
    GT_TRY(settle(self, &ledger, status, "reply_failed", fields_of(self)));
    self->sent += status == GT_OK;

    gt_value *rest = gt_new_list(self->task->arena);
    for (size_t i = 1; i < count; i++)
        gt_push(rest, gt_value_at(item->replies, i));
    GT_TRY(gt_arena_check(self->task->arena, task.error));
    if (item->is_direct_line)
        gt_ledger_add(&ledger, (gt_change){GT_CHANGE_ANNOUNCE, self->lease.queue});
    gt_str bytes;
    GT_TRY(set_replies(self, &task, rest, &bytes));
    return advance(self, &ledger, bytes);
}

static gt_status find_channel(turn *self, const gt_site *site)
{
    const gt_turn_item *item = &self->item;
    GT_TRY(gt_turn_item_decode(self->task, self->lease.item, &self->item));
    const gt_scope *scope = gt_site_find(site, item->tenant, item->team);
    self->channel = (gt_channel){
        scope, scope ? gt_scope_provider(scope, NULL, item->provider) : NULL, item->is_direct_line};
    if (!self->channel.provider)
        return gt_fail(self->task->error, GT_ERR_INVALID,
                       "the bundle no longer lets the tenant \"%s\" use the provider \"%s\"",
                       item->tenant, item->provider);
    return GT_OK;
}

/* A turn that can never be taken would block its queue for ever. */
static gt_status drop(turn *self)
{
    gt_log_text(&self->base->log, GT_SEVERITY_ERROR, "turn_dropped", "cause",
                self->task->error->message);
    self->has_failed = true;
    const gt_change change = {GT_CHANGE_ADVANCE, self->lease.queue, .expected = self->lease.token};
    return gt_storage_commit(self->task, self->base->storage, &change, 1);
}

static gt_status take(turn *self, const gt_site *site)
{
    const uint64_t start = gt_monotonic_millis();
    const gt_status status = find_channel(self, site);
    if (status != GT_OK)
        return status == GT_ERR_INVALID ? drop(self) : status;
    if (!self->item.replies)
        GT_TRY(think(self));
    while (gt_value_count(self->item.replies))
        GT_TRY(send_first_reply(self));
    gt_value *fields = fields_of(self);
    gt_put_uint(fields, "replies", self->sent);
    gt_put_uint(fields, "ms", gt_monotonic_millis() - start);
    gt_log_event(&self->base->log, GT_SEVERITY_INFO, "turn", fields);
    return GT_OK;
}

gt_turn_outcome gt_turn_take(const gt_task *task, gt_site_base *base, const gt_site *site,
                             const char *queue)
{
    turn self = {task, base};
    if (gt_storage_lease(task, base->storage, queue, &self.lease) != GT_OK || !self.lease.token)
        return (gt_turn_outcome){0};
    const gt_status status = take(&self, site);
    const bool has_more = gt_storage_release(base->storage, &self.lease);
    const bool is_healthy = status == GT_OK || status == GT_ERR_EXISTS; /* A conflict is retried. */
    if (!is_healthy)
        gt_log_text(&base->log, GT_SEVERITY_WARNING, "turn_postponed", "cause",
                    task->error->message);
    return (gt_turn_outcome){status == GT_OK, self.has_failed, has_more && is_healthy};
}
