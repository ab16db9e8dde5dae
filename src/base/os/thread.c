/* A new thread inherits its signal mask, so the mask is set around its start. */
#include "base/os/thread.h"

#include <signal.h>

int gt_thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    sigset_t outside, previous;
    sigfillset(&outside);
    const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE}; /* a Wasm engine traps with these */
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&outside, faults[i]);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, GT_STACK_OF_OUR_THREADS);
    pthread_sigmask(SIG_BLOCK, &outside, &previous);
    const int failure = pthread_create(thread, &attributes, run, argument);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    return failure;
}
