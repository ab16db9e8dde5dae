/* The checks of a source that run code: validators, and the components that its flows use. */
#ifndef GT_BUILD_LINT_RUNS_H
#define GT_BUILD_LINT_RUNS_H

#include <gtpack/doctor.h>

#include "build/builder.h"

/* A gt_describe that runs the component through the gt_doctor_options in `user`. */
gt_status gt_describe_for_doctor(void *user, const char *path, const char *digest, gt_arena *arena,
                                 const void **description, size_t *size, gt_error *error);

/* Lists and hashes what a build would pack. What a build generates is left out unless `is_exact`,
 * which says that this examination has made the same bytes. */
gt_status gt_source_list_entries(const gt_builder *builder, bool is_exact, gt_entry **entries,
                                 size_t *count);

/* These report to the builder's findings. `*validators` says what became of each. */
gt_status gt_source_run_validators(const gt_builder *builder, const gt_doctor_options *options,
                                   bool is_exact, const gt_value **validators);
gt_status gt_source_run_locked(const gt_builder *builder, const gt_doctor_options *options);

#endif
