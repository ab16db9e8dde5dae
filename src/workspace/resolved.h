/* Resolved files: what one tenant or team gets of a bundle, as YAML. */
#ifndef GT_WORKSPACE_RESOLVED_H
#define GT_WORKSPACE_RESOLVED_H

#include "workspace/authoring.h"

/* These parts are the same in all the resolved files of a workspace. */
typedef struct gt_resolved_parts {
    gt_str bundle, catalogs, lists;
    const gt_declarations *declared;
} gt_resolved_parts;

gt_resolved_parts gt_resolved_prepare(const gt_workspace *workspace);

/* Returns a name such as "resolved/acme.ops.yaml". Here and below, `team` may be NULL. */
const char *gt_resolved_name(gt_arena *arena, const char *tenant, const char *team);
gt_str gt_resolved_text(gt_arena *arena, const gt_resolved_parts *parts, const char *tenant,
                        const char *team, const gt_access *access);

/* Gives the manifest's record of the target that the file `name` describes, or NULL if the file
 * lacks its tenant or its tenant's map. */
gt_status gt_resolved_target(const gt_task *task, const char *name, gt_str text,
                             const gt_value **target);
/* Says whether `text` is a file that a sync writes under that name. */
gt_status gt_resolved_is_generated(const gt_task *task, const char *name, gt_str text,
                                   bool *generated);

#endif
