/* Runs the app's flow for one message or event. */
#ifndef GT_HOST_TURN_CONVERSE_H
#define GT_HOST_TURN_CONVERSE_H

#include <gtpack/run.h>

#include "host/site/site.h"

/* Gives a flow 60 s, unless the context has a limit of its own for that. */
void gt_converse_limit_time(gt_context *context);

/* Lets a caller choose the flow, and see what its run does. Each field is optional. */
typedef struct gt_observer {
    gt_value *place;     /* This map gains `flow` and `node` if the run fails. */
    const char *flow_id; /* NULL: the app's default */
    void (*on_step)(void *user, const gt_run_event *event);
    void *user;
    /* gt_converse sets these. */
    const gt_run_result *result; /* NULL if the run failed */
    bool has_restarted;          /* The flow could not be resumed where it waited. */
} gt_observer;

/* Runs the app under the scope's access rules, if it has any, and under a ledger that the caller
 * has begun. A flow that waits for `session_id`, which may be NULL, is resumed. `*replies` is as
 * from host/replies.h. Fails as gt_runtime_run does. */
gt_status gt_converse(const gt_task *task, const gt_scope *scope, const char *provider_id,
                      const char *session_id, const gt_value *input, const gt_value **replies,
                      gt_observer *observer);

#endif
