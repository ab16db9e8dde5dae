/* A signal cancels the work rather than the process, so that nothing is left half written. */
#include <signal.h>
#include <stdatomic.h>

#include "cli/state.h"

static atomic_int caught;

static void remember(int number)
{
    caught = number;
}

static void cancel_on(int number, int flags)
{
    struct sigaction action = {.sa_handler = remember, .sa_flags = flags}, inherited;
    /* nohup, and a shell's background jobs, have a signal ignored on purpose. */
    if (sigaction(number, NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

void cli_catch_signals(void)
{
    cancel_on(SIGINT, (int)SA_RESETHAND); /* A second Ctrl-C does not wait. */
    cancel_on(SIGTERM, 0);
    cancel_on(SIGHUP, 0);
    /* These two become errors of the write that caused them. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool cli_is_cancelled(void *invocation)
{
    (void)invocation;
    return caught != 0;
}

void cli_pass_signal_on(void)
{
    int number = caught;
    if (number) {
        signal(number, SIG_DFL);
        raise(number);
    }
}
