/* What `lint` and `doctor` hand to their caller. */
#ifndef GT_CHECK_DIAGNOSIS_H
#define GT_CHECK_DIAGNOSIS_H

#include <gtpack/doctor.h>

#include "check/check.h"

/* What came of the checks that run code. They come last, and order their findings themselves. */
typedef struct gt_runs {
    size_t first_finding;
    const gt_value *validators;
} gt_runs;

/* Copies the findings, and what the subject says of itself, into `arena`. Returns NULL if
 * memory runs out. */
gt_diagnosis *gt_diagnosis_new(gt_arena *arena, const gt_subject *subject,
                               const gt_findings *findings, const gt_value *routes, gt_runs runs);

/* Sets the diagnosis's `manifest` and `sbom`, in `arena`. It sorts `entries`. */
gt_status gt_diagnosis_add_overview(gt_diagnosis *diagnosis, gt_arena *arena,
                                    const gt_subject *subject, gt_entry *entries,
                                    size_t entry_count);
/* Replaces the diagnosis's `sbom` by the list that the pack has, if that can be read. */
gt_status gt_diagnosis_add_written_sbom(gt_diagnosis *diagnosis, gt_arena *arena,
                                        const gt_task *task, const gt_pack *pack);
/* Returns the list that an SBOM would have of `entries`, which it sorts. */
gt_value *gt_sbom_of_entries(gt_arena *arena, gt_entry *entries, size_t count);

/* Returns what to do about a finding that came without a hint. */
const char *gt_usual_fix(const char *code);

#endif
