/* Running a build's steps so that an error in one hides as little as it can of the others'. */
#ifndef GT_BUILD_PIPELINE_H
#define GT_BUILD_PIPELINE_H

#include "build/builder.h"
#include "value/schema/schema.h"

enum gt_build_step_traits {
    /* Once such a step has failed, the later ones with the same trait are skipped. */
    GT_OF_FLOWS = 1 << 0,
    GT_OF_COMPONENTS = 1 << 1,
    GT_IF_SOUND = 1 << 2,    /* skipped after any error */
    GT_IF_RESOLVED = 1 << 3, /* skipped once a component has been passed by */
    GT_IF_BUILDING = 1 << 4, /* it may write or open a connection, so an examination skips it */
    GT_IF_UPDATING = 1 << 5, /* skipped under --no-update */
    GT_IF_PACK_V1 = 1 << 6,  /* these two, unless the manifest gets that shape */
    GT_IF_CLASSIC = 1 << 7
};

/* A table of stages ends with {0}. */
typedef struct gt_build_step {
    gt_step_function run;
    const char *code; /* of an error with which the step fails */
    unsigned traits;
} gt_build_step;

/* build.c: the stages for the builder's form. */
const gt_build_step *gt_steps_of(const gt_builder *builder);

/* Errors in the source go to the builder's `findings`, and are no failure. */
gt_status gt_pipeline_run(gt_builder *builder, const gt_build_step *stages);

/* Sets `source` from `typed`. Where the task keeps going and some fields are wrong, it reports
 * them all, and keeps the others. */
gt_status gt_source_load(gt_builder *builder, const gt_schema *schema);
/* Sets `source` to those fields of `typed` that are right, and reports nothing. */
gt_status gt_source_salvage(gt_builder *builder, const gt_schema *schema);

/* subject.c: sets `subject` and `routes`, by the checks that a pack gets too. */
gt_status gt_step_check(gt_builder *builder);

#endif
