/* wasi:io/poll and timers. No wait lasts beyond the call's deadline. */
#include "base/io/clock.h"
#include "runtime/wasi/objects.h"

#define POLL "wasi:io/poll@0.2."
#define CLOCK "wasi:clocks/monotonic-clock@0.2."

static bool is_ready(const gt_wasi_pollable *pollable)
{
    return pollable->exchange ? pollable->exchange->settled
                              : pollable->due <= gt_monotonic_nanoseconds();
}

static gt_status ask_ready(gt_method_call *call)
{
    const gt_wasi_pollable *pollable = call->self;
    if (pollable->exchange)
        GT_TRY(gt_wasi_advance(call, pollable->exchange));
    return gt_wasi_return(call, gt_new_bool(call->task->arena, is_ready(pollable)));
}

/* Lets one of the pollables, none of which is ready, come nearer to it. */
static gt_status wait_for_one(const gt_method_call *call, void *const *pollables, size_t count)
{
    gt_wasi_exchange *unfinished = NULL;
    uint64_t due = UINT64_MAX;
    for (size_t i = 0; i < count; i++) {
        const gt_wasi_pollable *pollable = pollables[i];
        if (!pollable->exchange) {
            due = GT_MIN(due, pollable->due);
            continue;
        }
        GT_TRY(gt_wasi_advance(call, pollable->exchange));
        if (pollable->exchange->settled)
            return GT_OK;
        unfinished = pollable->exchange;
    }
    if (unfinished && due == UINT64_MAX) { /* Only the component could finish it, and it waits. */
        gt_wasi_abandon(call, unfinished, GT_STR("the request's body was not finished"));
        return GT_OK;
    }
    return gt_pause(call->task, gt_millis_until(GT_MIN(due, call->sandbox->deadline)));
}

/* Returns the positions of those that are ready. That is none only if the call's time is up, and
 * then the component is stopped before it sees them. */
static gt_status wait_for_any(gt_method_call *call, void *const *pollables, size_t count)
{
    gt_arena *arena = call->task->arena;
    gt_value *ready = gt_new_list(arena);
    for (;;) {
        for (size_t i = 0; i < count; i++)
            if (is_ready(pollables[i]))
                gt_push(ready, gt_new_uint(arena, i));
        GT_TRY(gt_arena_check(arena, call->task->error));
        if (gt_value_count(ready) || gt_monotonic_nanoseconds() >= call->sandbox->deadline)
            return gt_wasi_return(call, ready);
        GT_TRY(wait_for_one(call, pollables, count));
    }
}

static gt_status block(gt_method_call *call)
{
    return wait_for_any(call, &call->self, 1);
}

static gt_status poll_list(gt_method_call *call)
{
    const gt_value *handles = gt_wasi_argument(call, 0);
    const size_t count = gt_value_count(handles);
    if (!count)
        return gt_fail(call->task->error, GT_ERR_RUNTIME, "it polled an empty list");
    void **pollables = GT_NEW_ARRAY(call->task->arena, void *, count);
    if (!pollables)
        return gt_fail_memory(call->task->error);
    for (size_t i = 0; i < count; i++)
        GT_TRY(gt_wasi_find(call, GT_WASI_POLLABLE, gt_value_at(handles, i), &pollables[i]));
    return wait_for_any(call, pollables, count);
}

static gt_status subscribe_instant(gt_method_call *call)
{
    const uint64_t due = gt_wasi_number(gt_wasi_argument(call, 0));
    return gt_wasi_give_pollable(call, (gt_wasi_pollable){due});
}

static gt_status subscribe_duration(gt_method_call *call)
{
    const uint64_t due =
        gt_add_capped(gt_monotonic_nanoseconds(), gt_wasi_number(gt_wasi_argument(call, 0)));
    return gt_wasi_give_pollable(call, (gt_wasi_pollable){due});
}

const gt_method gt_wasi_poll_methods[] = {
    {POLL, "[method]pollable.ready", ask_ready, GT_WASI_POLLABLE},
    {POLL, "[method]pollable.block", block, GT_WASI_POLLABLE},
    {POLL, "poll", poll_list},
    {CLOCK, "subscribe-instant", subscribe_instant},
    {CLOCK, "subscribe-duration", subscribe_duration},
    {0},
};
