/* Checks what a component says of itself when it is run: against its lock, and for soundness. */
#ifndef GT_CHECK_DESCRIBED_H
#define GT_CHECK_DESCRIBED_H

#include "check/interview.h"

typedef struct gt_described {
    const char *id;
    gt_str wasm;
    const gt_value *locked; /* its entry in a pack's lock; NULL in a source, which locks afresh */
    gt_str saved; /* optional: the description that stands in if `describe` cannot be run */
} gt_described;

/* Reports to the task's `diagnose`, in the order of the codes and then of the places. A finding is
 * not a failure. */
gt_status gt_check_described(const gt_task *task, gt_runner runner, const gt_described *component);

#endif
