/* A builder takes a source through a list of steps to a pack. It goes on after an error where it
 * can, so that one run shows all that is wrong. */
#ifndef GT_BUILD_BUILDER_H
#define GT_BUILD_BUILDER_H

#include "base/io/batch.h"
#include "build/contents/contents.h"

/* Declare it as `GT_AUTO(gt_builder) builder = {0};`. It must not move once it is open. */
typedef struct gt_builder {
    gt_task task;
    gt_build_options options; /* the first step fills in the default output paths */
    gt_findings findings;

    gt_source source;
    gt_resolver resolver;
    gt_contents contents;

    gt_subject subject;     /* the source as the checks see it */
    const gt_value *routes; /* the static routes that passed the checks */

    const char *signer;
    gt_batch outputs; /* the outputs get their names only once nothing else can fail */
    gt_output *pack;  /* the first of the outputs, or `memory`; NULL in a dry run */
    gt_output memory; /* if this is open, it gets the pack, and there are no outputs */
} gt_builder;

/* A step's traits say when it runs. It may also have a gt_source_part: once a step with that part
 * has failed, the later steps with the same part are skipped. */
enum gt_build_step_traits {
    GT_IF_SOUND = 1 << 2,    /* only if there has been no error */
    GT_IF_RESOLVED = 1 << 3, /* only if an examination has skipped no component */
    GT_IF_BUILDING = 1 << 4, /* never in an examination, because the step may fetch or write */
    GT_IF_UPDATING = 1 << 5, /* never under --no-update */
    GT_IF_PACK_V1 = 1 << 6,  /* only if the manifest is pack-v1 */
    GT_IF_CLASSIC = 1 << 7   /* only if the manifest is classic */
};

typedef struct gt_build_step {
    struct { /* A step sets one of these, and so gets only the state that it needs. */
        gt_source_step read;
        gt_resolver_step resolve;
        gt_status (*derive)(gt_contents *contents);
        gt_status (*run)(gt_builder *builder);
    };
    const char *code; /* the code under which its failure is reported; NULL ends a list of steps */
    unsigned traits;
} gt_build_step;

gt_status gt_builder_open(gt_builder *builder, const char *directory,
                          const gt_build_options *options, gt_error *error);
/* Runs the steps. Errors in the source go to `findings`, and do not make the call fail. */
gt_status gt_builder_run(gt_builder *builder, const gt_build_step *steps);
void gt_builder_release(gt_builder *builder);

/* Returns the list of steps for the form of the builder's source. */
const gt_build_step *gt_steps_of(const gt_builder *builder);
/* Runs those steps, and fails if they found an error. The caller then commits `outputs`. */
gt_status gt_builder_build(gt_builder *builder);
/* Runs the checks that a finished pack gets too, and sets `subject` and `routes`. */
gt_status gt_step_check(gt_builder *builder);
/* Refuses each ignored file that a flow needs. It reads `subject`. */
gt_status gt_step_check_ignored(gt_builder *builder);
/* Writes the pack and the files beside it into `outputs`. */
gt_status gt_step_write(gt_builder *builder);

#endif
