/* Cancels a run at its deadline. */
#include "runtime/flow/timer.h"

#include "base/io/clock.h"

static bool is_up(const gt_timer *timer)
{
    return timer->deadline && !timer->paused_at && gt_monotonic_nanoseconds() >= timer->deadline;
}

static bool is_up_or_cancelled(void *user)
{
    const gt_timer *timer = user;
    return is_up(timer) || (timer->caller.cancelled && timer->caller.cancelled(timer->caller.user));
}

static void pass_diagnostic(void *caller, const gt_diagnostic *diagnostic)
{
    gt_context_diagnose(caller, diagnostic);
}

void gt_timer_start(gt_timer *timer, gt_task *task)
{
    const uint64_t millis = task->context.limits[GT_LIMIT_FLOW_MILLIS];
    if (millis == UINT64_MAX)
        return;
    timer->caller = task->context;
    timer->deadline = gt_add_capped(gt_monotonic_nanoseconds(),
                                    gt_multiply_capped(millis, GT_NANOSECONDS_PER_MILLI));
    task->context = gt_context_intercept(&timer->caller, pass_diagnostic);
    task->context.cancelled = is_up_or_cancelled;
}

void gt_timer_bound_calls(const gt_timer *timer, gt_task *task)
{
    if (!timer->deadline)
        return;
    uint64_t *limit = &task->context.limits[GT_LIMIT_CALL_MILLIS];
    *limit = GT_MIN(*limit, gt_millis_until(timer->deadline));
}

void gt_timer_pause(gt_timer *timer)
{
    timer->paused_at = gt_monotonic_nanoseconds();
}

void gt_timer_resume(gt_timer *timer)
{
    if (timer->deadline)
        timer->deadline =
            gt_add_capped(timer->deadline, gt_monotonic_nanoseconds() - timer->paused_at);
    timer->paused_at = 0;
}

gt_status gt_timer_check(gt_timer *timer, const gt_task *task, gt_status status)
{
    const bool may_be_ours =
        status == GT_OK || status == GT_ERR_CANCELLED || status == GT_ERR_LIMIT;
    if (!may_be_ours || timer->has_reported || !is_up(timer))
        return status;
    timer->has_reported = true; /* the error gains the names of the flows around it from here on */
    return gt_limit_check(task, GT_LIMIT_FLOW_MILLIS, UINT64_MAX, NULL);
}
