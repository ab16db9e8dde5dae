/* Lets a task go on after an error, so that one run shows all that is wrong with its input. Code
 * that can carry on passes its failure to gt_recover. A function that has done so and still cannot
 * give its result fails with gt_fail_reported, which adds no finding of its own. */
#ifndef GT_BASE_FINDINGS_H
#define GT_BASE_FINDINGS_H

#include "base/task.h"

/* If the task keeps going and `status` is GT_ERR_INVALID, turns the task's error into a diagnostic
 * under `code`, and returns GT_OK. Otherwise returns `status`. */
gt_status gt_recover(const gt_task *task, gt_status status, const char *code);

/* Works like gt_recover, and also sets `*failed` unless `status` is GT_OK. */
static inline gt_status gt_recover_noting(const gt_task *task, gt_status status, const char *code,
                                          bool *failed)
{
    if (status == GT_OK)
        return GT_OK;
    *failed = true;
    return gt_recover(task, status, code);
}

/* Fails with GT_ERR_INVALID and no message, because the causes have been reported already. */
#define gt_fail_reported(task) gt_fail((task)->error, GT_ERR_INVALID, "%s", "")

/* Whether a failure ends the whole call. Any other is about one component or file, and so can
 * become a finding. */
static inline bool gt_ends_the_call(gt_status status)
{
    return status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED;
}

typedef struct gt_held {
    gt_diagnostic diagnostic;
    struct gt_held *next;
} gt_held;

/* Keeps diagnostics for later, in the order in which they came. */
typedef struct gt_findings {
    gt_context caller; /* must be first, for gt_context_intercept */
    gt_arena *arena;
    bool errors_only; /* other diagnostics go straight to the caller */
    gt_held *first, *last;
    size_t count, error_count;
} gt_findings;

/* From now on the task's diagnostics go to `findings`, which must not move, in the task's arena. */
void gt_findings_attach(gt_findings *findings, gt_task *task);

/* Passes the kept diagnostics to the caller's `diagnose`, and forgets them. */
void gt_findings_flush(gt_findings *findings);

/* Turns findings that are `errors_only` into a status, which is GT_OK if there are none. A single
 * error becomes `error`. Several go to the caller's `diagnose`, and `error` then counts them and
 * repeats the first. */
gt_status gt_findings_verdict(gt_findings *findings, gt_error *error);

#endif
