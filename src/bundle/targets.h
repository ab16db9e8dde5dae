/* The manifest's resolved_targets. Every target lists every app pack, so they are nearly all of a
 * large manifest. They are therefore handled one at a time, and share the decisions that repeat. */
#ifndef GT_BUNDLE_TARGETS_H
#define GT_BUNDLE_TARGETS_H

#include "value/value.h"

#define GT_BUNDLE_TARGETS_KEY "resolved_targets"

typedef struct gt_targets {
    gt_arena *arena;
    gt_value *list;
    gt_value *decisions; /* the one copy of each record, by reference and then by decision */
} gt_targets;

gt_targets gt_targets_begin(gt_arena *arena);
/* Appends a copy of a target that fits gt_schema_of_bundle_target. */
void gt_targets_add(gt_targets *targets, const gt_value *target);

#endif
