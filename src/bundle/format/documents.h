/* The manifest and the lock: their names and their schemas. A checked document has its keys in the
 * order in which they are written. */
#ifndef GT_BUNDLE_FORMAT_DOCUMENTS_H
#define GT_BUNDLE_FORMAT_DOCUMENTS_H

#include <gtpack/bundle.h>

#include "value/schema/schema.h"

#define GT_BUNDLE_FORMAT "gtbundle-v1"
#define GT_BUNDLE_EXTENSION ".gtbundle"
#define GT_BUNDLE_SOURCE_FILE "bundle.yaml"
#define GT_BUNDLE_MANIFEST_FILE "bundle-manifest.json"
#define GT_BUNDLE_SHIPPED_LOCK_FILE "bundle-lock.json"
#define GT_BUNDLE_LOCK_FILE "bundle.lock.json" /* in a workspace */

/* What becomes of unknown keys is up to the caller's gt_schema_options. */
extern const gt_schema gt_schema_of_bundle_manifest;
extern const gt_schema gt_schema_of_bundle_target; /* an item of its resolved_targets */
extern const gt_schema gt_schema_of_bundle_lock;

/* Holds two checked documents to the rules between them, and types them in the task's arena. */
gt_status gt_bundle_surface_of(const gt_task *task, const gt_value *manifest, const gt_value *lock,
                               gt_bundle_surface *surface);

#endif
