/* Runs a flow for a host, and gathers what it says. */
#include "host/turn/converse.h"

#include "host/replies.h"

enum {
    DEFAULT_FLOW_MILLIS = 60 * 1000
};

void gt_converse_limit_time(gt_context *context)
{
    uint64_t *limit = &context->limits[GT_LIMIT_FLOW_MILLIS];
    if (*limit == gt_limit_describe(GT_LIMIT_FLOW_MILLIS)->default_value)
        *limit = DEFAULT_FLOW_MILLIS;
}

typedef struct conversation {
    const gt_scope *scope;
    const gt_observer *observer;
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
    const gt_hosting *rules = self->scope->hosting;
    return rules ? gt_hosting_allow(rules, caller, error) : GT_OK;
}

static void on_step(void *user, const gt_run_event *event)
{
    conversation *self = user;
    gt_listener_hear(&self->listener, event);
    if (self->observer->on_step)
        self->observer->on_step(self->observer->user, event);
}

gt_status gt_converse(const gt_task *task, const gt_scope *scope, const char *provider_id,
                      const char *session_id, const gt_value *input, const gt_value **replies,
                      gt_observer *observer)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_AUTO(conversation) self = {scope, observer};
    gt_run_options how = {.size = sizeof how,
                          .context = &task->context,
                          .flow_id = observer->flow_id,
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
    observer->result = result;
    observer->has_restarted = how.restart;
    if (status != GT_OK) {
        gt_put_text(observer->place, "flow", self.last.flow_id);
        gt_put_text(observer->place, "node", self.last.node_id);
        return status;
    }
    *replies = gt_listener_replies(&self.listener, task->arena, result);
    return gt_arena_check(task->arena, task->error);
}
