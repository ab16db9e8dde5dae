/* Starting a thread in a process that belongs to someone else. */
#ifndef GT_BASE_OS_THREAD_H
#define GT_BASE_OS_THREAD_H

#include <pthread.h>

/* As pthread_create. The thread blocks signals, which belong to the embedder's own, and has a
 * stack that is large enough for any of our work, whatever the system's default. */
int gt_thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

#endif
