/* References to packs, and the names that they and their tenants take in a workspace. */
#ifndef GT_BUNDLE_FORMAT_REFERENCE_H
#define GT_BUNDLE_FORMAT_REFERENCE_H

#include <gtpack/access.h>

#include "base/task.h"
#include "value/value.h"

#define GT_DEFAULT_TENANT "default"

/* Returns the last part of a reference, without its tag or digest. */
const char *gt_reference_stem(gt_arena *arena, const char *reference);
/* Returns the path that a reference names from the workspace's root, or NULL if it has a scheme
 * other than file://. */
const char *gt_reference_path(gt_arena *arena, const char *reference);
/* Says whether the reference is a URL with a password, or with a token in the place of a user. */
bool gt_reference_has_password(const char *reference);

/* These say where a pack's copy goes. `tenant` is NULL for a global pack, and `team` may be NULL.
 * The names are made of the author's text, so check them with gt_entry_name_fault. */
const char *gt_app_pack_destination(gt_arena *arena, const char *reference, const char *tenant,
                                    const char *team);
const char *gt_provider_destination(gt_arena *arena, const char *reference);
/* Gives the destination of an item of bundle.yaml's `app_pack_mappings`. */
const char *gt_mapping_destination(gt_arena *arena, const gt_value *mapping);
/* Give the tenant of such an item, which is the default one for a global pack, and its team, which
 * is NULL unless that is its scope. */
const char *gt_mapping_tenant(const gt_value *mapping);
const char *gt_mapping_team(const gt_value *mapping);

/* Lists the texts of `listed` and then the "reference" of each of `records`, without blanks or
 * repeats. */
const gt_value *gt_distinct_references(gt_arena *arena, const gt_value *listed,
                                       const gt_value *records);

/* Returns `text` in lower case, with "-" for each character that is not an ASCII letter or digit,
 * and no "-" at either end. */
const char *gt_slug(gt_arena *arena, gt_str text, bool keep_runs);

/* Says why an id, a tenant or a team cannot be the name of a file, or returns NULL if it can. */
const char *gt_segment_fault(const char *name);
/* Fails with GT_ERR_USAGE if either name has such a fault. `team` may be NULL. */
gt_status gt_check_target_names(const gt_task *task, const char *tenant, const char *team);

#endif
