/* Starts threads without disturbing the program that embeds the library. */
#ifndef GT_BASE_OS_THREAD_H
#define GT_BASE_OS_THREAD_H

#include <pthread.h>

/* A build that is instrumented or not optimised has larger frames. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || !defined(__OPTIMIZE__)
#define GT_STACK_SCALE 4
#else
#define GT_STACK_SCALE 1
#endif

enum {
    GT_STACK_OF_OUR_THREADS = GT_STACK_SCALE * 2 << 20
};

/* Works like pthread_create. The new thread blocks signals, because those are for the embedder's
 * threads, and its stack is large enough for any of our work. */
int gt_thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

#endif
