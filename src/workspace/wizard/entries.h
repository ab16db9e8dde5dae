/* The lists in a request that follow from each other: references, their entries, and rules. */
#ifndef GT_WORKSPACE_WIZARD_ENTRIES_H
#define GT_WORKSPACE_WIZARD_ENTRIES_H

#include "value/schema/schema.h"

/* A NULL `mapping` makes the pack global. */
const gt_value *gt_new_app_entry(gt_arena *arena, const char *reference, const gt_value *mapping);

/* These make entries of the references if there are none, add the entries' references to the
 * others, and sort both. `cloud` is the answer "cloud_deployer_target", or NULL. */
void gt_complete_apps(gt_arena *arena, gt_value *request);
void gt_complete_providers(gt_arena *arena, gt_value *request, const char *cloud);

/* Sorts the rules, and refuses two that contradict each other. If there are none, each app pack
 * becomes public in its scope. */
gt_status gt_complete_rules(const gt_place *place, gt_value *request);

/* Gives the `app_pack_mappings` of bundle.yaml. */
const gt_value *gt_mappings_of(gt_arena *arena, const gt_value *request);

#endif
