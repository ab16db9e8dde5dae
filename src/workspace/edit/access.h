/* Setting rules, for a call that makes more changes in the same draft. */
#ifndef GT_WORKSPACE_EDIT_ACCESS_H
#define GT_WORKSPACE_EDIT_ACCESS_H

#include "workspace/authoring.h"

/* Makes the tenant and the team if need be, and edits their map. It does not sync. */
gt_status gt_set_rules(gt_workspace *workspace, const char *tenant, const char *team,
                       const gt_gmap_rule *rules, size_t count);

#endif
