/* Runs a flow for a host, and gathers what it says. */
#include "host/turn/converse.h"

#include "host/replies.h"

typedef struct conversation {
    const gt_scope *scope;
    gt_listener listener;
    gt_caller last; /* names the last node that the run reached, in text that the pack owns */
} conversation;

static void conversation_release(conversation *self)
{
    gt_listener_release(&self->listener);
}

static gt_status allow(void *user, const gt_caller *caller, gt_error *error)
{
    conversation *self = user;
    self->last = *caller;
    return gt_hosting_allow(self->scope->hosting, caller, error);
}

static void on_step(void *user, const gt_run_event *event)
{
    conversation *self = user;
    gt_listener_hear(&self->listener, event);
}

gt_status gt_converse(const gt_task *task, const gt_scope *scope, const char *provider_id,
                      const char *session_id, const gt_value *input, const gt_value **replies,
                      gt_value *place)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_AUTO(conversation) self = {scope};
    gt_run_options how = {.size = sizeof how,
                          .context = &task->context,
                          .session_id = session_id,
                          .provider_id = provider_id,
                          .config = scope->app->setup->settings,
                          .allow = allow,
                          .on_step = on_step,
                          .user = &self,
                          .tenancy = &scope->tenancy};
    const char *app = scope->app->manifest->id;
    const gt_run_result *result;
    gt_status status =
        gt_runtime_run(scope->runtime, app, input, &how, task->arena, &result, task->error);
    /* A new bundle may lack the node at which a flow waits. That user starts again. */
    how.restart = status == GT_ERR_INVALID && !self.last.node_id;
    if (how.restart)
        status =
            gt_runtime_run(scope->runtime, app, input, &how, task->arena, &result, task->error);
    if (status != GT_OK) {
        gt_put_text(place, "flow", self.last.flow_id);
        gt_put_text(place, "node", self.last.node_id);
        return status;
    }
    *replies = gt_listener_replies(&self.listener, task->arena, result);
    return gt_arena_check(task->arena, task->error);
}
