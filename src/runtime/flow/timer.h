/* The time limit of a run. Slow work already checks for cancellation, so a run whose time is up
 * cancels itself, and gt_timer_check then turns that error into one about the limit. */
#ifndef GT_RUNTIME_FLOW_TIMER_H
#define GT_RUNTIME_FLOW_TIMER_H

#include "base/task.h"

typedef struct gt_timer {
    gt_context caller;  /* first, for gt_context_intercept */
    uint64_t deadline;  /* by gt_monotonic_nanoseconds; 0 if there is none */
    uint64_t paused_at; /* 0 while it runs */
    bool has_reported;
} gt_timer;

/* If the task has GT_LIMIT_FLOW_MILLIS, gives it a context that the timer cancels. */
void gt_timer_start(gt_timer *timer, gt_task *task);
/* Lowers the task's limit for a call to the time that is left. */
void gt_timer_bound_calls(const gt_timer *timer, gt_task *task);
/* Between these, the run's time stands still. Compiling a component does not count against it. */
void gt_timer_pause(gt_timer *timer);
void gt_timer_resume(gt_timer *timer);
/* Fails with GT_ERR_LIMIT if time is up and nothing else went wrong. Otherwise returns `status`. */
gt_status gt_timer_check(gt_timer *timer, const gt_task *task, gt_status status);

#endif
