/* Setup state without its secrets. */
#ifndef GT_WORKSPACE_BUILD_REDACT_H
#define GT_WORKSPACE_BUILD_REDACT_H

#include "base/task.h"

/* Says whether the file of this name is setup state, even if the lock does not list it. */
bool gt_is_setup_state(const char *name);

/* Leaves `*text` as it is if it holds no secret. Text that is not JSON is GT_ERR_INVALID. */
gt_status gt_redact_setup_state(const gt_task *task, const char *file, gt_str *text);

#endif
