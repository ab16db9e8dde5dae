/* The end of a build, for a call that has changed the workspace in the same draft. */
#ifndef GT_WORKSPACE_BUILD_BUILD_H
#define GT_WORKSPACE_BUILD_BUILD_H

#include "workspace/authoring.h"

/* Builds a workspace that gt_workspace_update has synced, unsigned and to the usual path, and
 * commits its draft. */
gt_status gt_build_synced(gt_workspace *workspace);

#endif
