/* A channel is one way in to a scope, and the way back: a provider, and the routes that it is
 * reached by. */
#ifndef GT_HOST_TURN_CHANNEL_H
#define GT_HOST_TURN_CHANNEL_H

#include "host/ledger.h"
#include "host/site/site.h"

typedef struct gt_channel {
    const gt_scope *scope;
    const gt_site_pack *provider;
    /* Direct Line has state of its own, so that no webhook can write into a conversation without
     * that conversation's token. */
    bool is_direct_line;
} gt_channel;

/* Returns the name of a conversation's queue, "<tenant>/<hash>". That is its topic too. */
const char *gt_channel_queue(gt_arena *arena, const gt_channel *channel, const char *session_id);

/* Returns a ledger for the channel's state, for the caller to begin. */
gt_ledger gt_channel_ledger(const gt_task *task, const gt_channel *channel, bool is_provider);

/* Calls an operation of the provider, under a ledger that the caller has begun. Fails with
 * GT_ERR_RUNTIME if the provider traps or passes a limit. */
gt_status gt_channel_call(const gt_task *task, const gt_channel *channel, const char *operation,
                          const gt_value *input, const gt_value **output);
/* Returns what a provider's output says of its failure, or NULL unless it has `ok: false`. */
const char *gt_provider_complaint(const gt_value *output);

/* Returns the provider's settings, and those of its secrets that its setup asks for. */
gt_value *gt_channel_config(gt_arena *arena, const gt_channel *channel);

/* Returns the fields by which the log names the channel. */
gt_value *gt_channel_fields(gt_arena *arena, const gt_channel *channel);
/* Logs the task's error as the `cause` among `fields`, without the scope's secrets and without
 * anything that it quotes of `hidden`. */
void gt_channel_log_failure(const gt_task *task, const gt_channel *channel, const char *event,
                            gt_value *fields, const gt_value *hidden);

#endif
