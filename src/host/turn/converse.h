/* Runs the app's flow for one message or event. */
#ifndef GT_HOST_TURN_CONVERSE_H
#define GT_HOST_TURN_CONVERSE_H

#include "host/site/site.h"

/* Runs the app under the scope's access rules, and under a ledger that the caller has begun. A flow
 * that waits for `session_id`, which may be NULL, is resumed. `*replies` is as from host/replies.h.
 * Fails as gt_runtime_run does. The optional map `place` then gains `flow` and `node`. */
gt_status gt_converse(const gt_task *task, const gt_scope *scope, const char *provider_id,
                      const char *session_id, const gt_value *input, const gt_value **replies,
                      gt_value *place);

#endif
