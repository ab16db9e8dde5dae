/* The system calls on child processes. */
#include "base/os/process.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

/* Releases `actions`. They are not `ready` if memory ran out while they were listed. */
static pid_t spawn(char *const arguments[], posix_spawn_file_actions_t *actions, bool ready)
{
    posix_spawnattr_t attributes;
    sigset_t none; /* a worker thread blocks signals, and a child would inherit that */
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

    pid_t child = 0;
    const int failure =
        ready ? posix_spawnp(&child, arguments[0], actions, &attributes, arguments, environ)
              : ENOMEM;
    posix_spawn_file_actions_destroy(actions);
    posix_spawnattr_destroy(&attributes);
    errno = failure;
    return failure ? -1 : child;
}

pid_t gt_os_spawn(char *const arguments[], int channel, int errors)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const bool ready = posix_spawn_file_actions_adddup2(&actions, channel, STDIN_FILENO) == 0 &&
                       posix_spawn_file_actions_adddup2(&actions, channel, STDOUT_FILENO) == 0 &&
                       posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO) == 0;
    return spawn(arguments, &actions, ready);
}

pid_t gt_os_spawn_in(const char *folder, char *const arguments[], int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const bool ready = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) == 0 &&
                       posix_spawn_file_actions_addchdir_np(&actions, folder) == 0;
    return spawn(arguments, &actions, ready);
}

pid_t gt_os_spawn_between(char *const arguments[], int input, int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const bool ready = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO) == 0 &&
                       posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) == 0;
    return spawn(arguments, &actions, ready);
}

bool gt_os_has_ended(pid_t child, int *status)
{
    return waitpid(child, status, WNOHANG) != 0;
}

void gt_os_kill(pid_t child)
{
    kill(child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
}
