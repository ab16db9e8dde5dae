/* Looks at a bundle that is about to ship as each of its tenants and teams will see it. */
#ifndef GT_WORKSPACE_BUILD_TENANTS_H
#define GT_WORKSPACE_BUILD_TENANTS_H

#include "workspace/authoring.h"

/* Warns of two packs with one id that a host would load together, and of rules that match
 * nothing. */
gt_status gt_review_tenants(gt_workspace *workspace, const gt_bundle *bundle);

#endif
