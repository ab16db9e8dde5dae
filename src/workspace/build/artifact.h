/* Writes an artifact with its detached signature. */
#ifndef GT_WORKSPACE_BUILD_ARTIFACT_H
#define GT_WORKSPACE_BUILD_ARTIFACT_H

#include <gtpack/bundle.h>

#include "archive/entry/item.h"

/* Checks the options, which may be NULL, and writes nothing: call it before any other effect.
 * `*signature_path` is where the detached signature will go, or NULL if there will be none. */
gt_status gt_artifact_check(const gt_task *task, const char *path,
                            const gt_artifact_options *options, const char **signature_path);

/* Makes the missing folders, and writes the image and its detached signature, each whole or not at
 * all. If the artifact is unsigned, an old signature that no longer fits is removed.
 * gt_bundle_open_items validates the items; this does not. `last_check`, which may be NULL, runs
 * when they have all been read. */
gt_status gt_artifact_write(const gt_task *task, const char *path, gt_item *items, size_t count,
                            const gt_artifact_options *options, const gt_completion *last_check);

#endif
