/* What `lint` and `doctor` hand to their caller. */
#ifndef GT_CHECK_DIAGNOSIS_H
#define GT_CHECK_DIAGNOSIS_H

#include <gtpack/doctor.h>

#include "check/check.h"

/* Copies the findings, and what the subject says of itself, into `arena`. Returns NULL if
 * memory runs out. */
gt_diagnosis *gt_diagnosis_new(gt_arena *arena, const gt_subject *subject,
                               const gt_findings *findings, const gt_value *routes);

/* Sets the diagnosis's `manifest` and `sbom`, in `arena`. It sorts `entries`. */
gt_status gt_diagnosis_add_overview(gt_diagnosis *diagnosis, gt_arena *arena,
                                    const gt_subject *subject, gt_entry *entries,
                                    size_t entry_count);

/* Returns what to do about a finding that came without a hint. */
const char *gt_usual_fix(const char *code);

#endif
