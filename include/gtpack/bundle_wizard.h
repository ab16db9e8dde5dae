/* The bundle wizard: one call that makes or updates a workspace from an answer document. */
#ifndef GTPACK_BUNDLE_WIZARD_H
#define GTPACK_BUNDLE_WIZARD_H

#include <gtpack/answers.h>
#include <gtpack/workspace.h>

#ifdef __cplusplus
extern "C" {
#endif

/* With this among its capabilities, a bundle gets the web chat's files from its providers. */
#define GT_BUNDLE_ASSETS_CAPABILITY "greentic.cap.bundle_assets.read.v1"

typedef struct gt_bundle_wizard_options {
    size_t size;
    const gt_answers_options *answers; /* its path may also start with oci:// or ghcr:// */
    const gt_workspace_options *workspace;
    const char *mode;   /* "create", "update" or "doctor"; NULL: as the answers say */
    const char *env_id; /* the environment of the lock and the setup state; NULL: "local" */
} gt_bundle_wizard_options;

/* Writes the workspace that the answers describe, and builds it if their locks ask for that. A
 * failure changes nothing, and a dry run writes only the emitted answers. `*plan` is a map in
 * `arena`, as the command prints it. Fails with GT_ERR_INVALID for a fault in the answers, and
 * otherwise as gt_workspace_build does. */
GT_API gt_status gt_bundle_wizard_run(const gt_bundle_wizard_options *options, gt_arena *arena,
                                      const gt_value **plan, gt_error *error);

/* Gives the answers that would leave the workspace at `root` as it is. `*document` is a map in
 * `arena` of `answers`, `locale` and, if the lock has one, `env_id`. `context` may be NULL. Fails
 * as the calls of workspace.h do. */
GT_API gt_status gt_bundle_wizard_recall(const char *root, const gt_context *context,
                                         gt_arena *arena, const gt_value **document,
                                         gt_error *error);

/* Gives the JSON Schema of an answer document of `version`, which may be NULL, in `arena`. Fails
 * with GT_ERR_MEMORY. */
GT_API gt_status gt_bundle_wizard_schema(const char *version, gt_arena *arena,
                                         const gt_value **schema, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
