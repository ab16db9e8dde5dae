/* Says whom a call is for, and which secrets, settings and hosts its components may have. */
#ifndef GT_RUNTIME_SERVICES_GRANT_H
#define GT_RUNTIME_SERVICES_GRANT_H

#include <gtpack/runtime.h>

#include "base/task.h"

/* Declare it `GT_AUTO(gt_grant) grant = {0};`. */
typedef struct gt_grant {
    gt_caller caller;              /* Only the env, tenant and team are set. */
    const gt_value *secrets;       /* by normalised name */
    const gt_value *pack_secrets;  /* by pack id, then by normalised name */
    const gt_value *pack_settings; /* by pack id, then by name */
    const gt_value *allowed_hosts;
    bool is_borrowed; /* Its secrets belong to another grant, which wipes them. */
} gt_grant;

/* Checks the tenancy and copies it into the task's arena. Fails with GT_ERR_USAGE. */
gt_status gt_grant_copy(const gt_task *task, const char *env, const gt_tenancy *tenancy,
                        gt_grant *grant);
/* Makes the grant of one call or run from its `tenancy`, or borrows `usual` if that is NULL. */
gt_status gt_grant_choose(const gt_task *task, const gt_grant *usual, const gt_tenancy *tenancy,
                          gt_grant *grant);
/* Wipes the copies of the secrets. */
void gt_grant_release(gt_grant *grant);

#endif
