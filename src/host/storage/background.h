/* Runs a thread that repeats some work until it is stopped. The struct starts as {0}. */
#ifndef GT_HOST_STORAGE_BACKGROUND_H
#define GT_HOST_STORAGE_BACKGROUND_H

#include <pthread.h>

#include "base/task.h"

/* Does the work once, and returns how many milliseconds to rest before the next time. The task has
 * a fresh arena, and no place for an error. */
typedef unsigned gt_background_step(const gt_task *task, void *user);

typedef struct gt_background {
    gt_background_step *step; /* NULL unless the thread runs */
    void *user;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t stopped;
    bool is_stopping;
} gt_background;

gt_status gt_background_start(gt_background *background, gt_background_step *step, void *user,
                              gt_error *error);
/* Waits for the step that is under way. It does nothing if the thread never started. */
void gt_background_stop(gt_background *background);

#endif
