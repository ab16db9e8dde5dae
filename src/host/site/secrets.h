/* Gives each pack of a scope the secrets that are its own. */
#ifndef GT_HOST_SITE_SECRETS_H
#define GT_HOST_SITE_SECRETS_H

#include "host/site/site.h"

/* Sets each pack's `secrets`, and the scope's `tenancy` and `grant`. A secret that a pack wants to
 * have generated is read from the storage, or made and kept there. All the scopes of the site must
 * be loaded first. */
gt_status gt_scope_grant_secrets(const gt_task *task, gt_scope *scope);

/* Fails with GT_ERR_USAGE if a secret is given for a tenant or a pack that the site lacks. */
gt_status gt_site_check_secrets(const gt_task *task, const gt_site *site,
                                const gt_start_options *options);

#endif
