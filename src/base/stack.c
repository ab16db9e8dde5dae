/* Finds where the calling thread's stack ends, once for each thread. Stacks grow downwards. */
#include "base/stack.h"

#include <pthread.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/os/thread.h"

typedef struct extent {
    uintptr_t low, high; /* equal if it is unknown */
} extent;

/* pthread_getattr_np would read /proc. The kernel puts the program's name at the top instead. */
static extent extent_of_main_thread(void)
{
    const uintptr_t top = getauxval(AT_EXECFN);
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= top)
        return (extent){0};
    return (extent){top - limit.rlim_cur, top};
}

static extent extent_of_other_thread(void)
{
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return (extent){0};
    void *low = NULL;
    size_t size = 0;
    pthread_attr_getstack(&attributes, &low, &size);
    pthread_attr_destroy(&attributes);
    return (extent){(uintptr_t)low, (uintptr_t)low + size};
}

static size_t bytes_left(void)
{
    static _Thread_local bool is_sought;
    static _Thread_local extent own;
    if (!is_sought)
        own = gettid() == getpid() ? extent_of_main_thread() : extent_of_other_thread();
    is_sought = true;
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    return here > own.low && here < own.high ? here - own.low : SIZE_MAX;
}

gt_status gt_stack_require(size_t bytes, const char *what, gt_error *error)
{
    const size_t left = bytes_left();
    if (left >= bytes)
        return GT_OK;
    return gt_hint(gt_fail(error, GT_ERR_MEMORY,
                           "%s needs %zu KiB of stack, and this thread has %zu KiB left", what,
                           bytes >> 10, left >> 10),
                   error, "raise the stack's size with pthread_attr_setstacksize or `ulimit -s`");
}

gt_status gt_stack_require_for_path(const char *path, gt_error *error)
{
    size_t bytes = GT_STACK_FOR_A_CALL * 3 / 4; /* part of the call's share is in use by now */
    for (; *path; path++)
        bytes += *path == '/' ? GT_STACK_FOR_A_FOLDER : 0;
    return gt_stack_require(bytes, "a path with so many folders", error);
}

gt_status gt_stack_run(size_t bytes, void *(*run)(void *), void *argument, gt_error *error)
{
    pthread_t thread;
    if (bytes_left() >= bytes)
        run(argument);
    else if (gt_thread_start(&thread, run, argument) == 0)
        pthread_join(thread, NULL);
    else
        return gt_fail(error, GT_ERR_MEMORY, "too little stack is left, and no thread can start");
    return GT_OK;
}
