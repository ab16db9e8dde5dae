/* Finds a site's scopes, and decides which pack of each is its app and which are its providers. */
#ifndef GT_HOST_SITE_ROLES_H
#define GT_HOST_SITE_ROLES_H

#include "host/site/site.h"

/* Returns NULL if the bundle has no such scope. A team of NULL or "_" stands for "default". */
const gt_scope *gt_site_find(const gt_site *site, const char *tenant, const char *team);

/* Sets the scope's `app` and `web_chat`, and each pack's `provider`. It needs the scope's routes.
 */
void gt_scope_assign_roles(gt_scope *scope, const gt_bundle *bundle);

/* Finds a provider by its pack's id, by what follows the id's first hyphen, or by what follows one
 * of its dots. If `domain` is not NULL, a provider of the other domain does not count. */
const gt_site_pack *gt_scope_provider(const gt_scope *scope, const char *domain, const char *name);

#endif
