/* Repeats a step on a thread of its own, with a rest that can be cut short. */
#include "host/storage/background.h"

#include "base/io/clock.h"
#include "base/os/thread.h"
#include "host/storage/locked.h"

enum {
    REST_WITHOUT_MEMORY_MILLIS = 100
};

/* Returns false if the thread must stop. */
static bool rest(gt_background *background, uint64_t millis)
{
    const uint64_t end = gt_monotonic_nanoseconds() + millis * GT_NANOSECONDS_PER_MILLI;
    const struct timespec until = {(time_t)(end / GT_NANOSECONDS_PER_SECOND),
                                   (long)(end % GT_NANOSECONDS_PER_SECOND)};
    GT_LOCKED(&background->lock);
    if (millis && !background->is_stopping)
        pthread_cond_clockwait(&background->stopped, &background->lock, CLOCK_MONOTONIC, &until);
    return !background->is_stopping;
}

static void *repeat(void *user)
{
    gt_background *background = user;
    for (unsigned millis = 0; rest(background, millis);) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const gt_task task = gt_task_default(arena, NULL);
        millis = arena ? background->step(&task, background->user) : REST_WITHOUT_MEMORY_MILLIS;
    }
    return NULL;
}

gt_status gt_background_start(gt_background *background, gt_background_step *step, void *user,
                              gt_error *error)
{
    *background = (gt_background){step, user, .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .stopped = PTHREAD_COND_INITIALIZER};
    if (gt_thread_start(&background->thread, repeat, background) == 0)
        return GT_OK;
    background->step = NULL;
    return gt_fail(error, GT_ERR_MEMORY, "cannot start a thread: out of memory or of threads");
}

void gt_background_stop(gt_background *background)
{
    if (!background->step)
        return;
    pthread_mutex_lock(&background->lock);
    background->is_stopping = true;
    pthread_cond_signal(&background->stopped);
    pthread_mutex_unlock(&background->lock);
    pthread_join(background->thread, NULL);
    background->step = NULL;
}
