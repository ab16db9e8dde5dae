/* Runs one of Docker's credential helpers, without a shell. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "fetch/oci/login.h"

enum {
    LONGEST_ANSWER = 1 << 20,
    POLL_MILLIS = 50
};

/* The helper reads and writes `channel`. Returns an errno, or 0. */
static int spawn(char *program, int channel, pid_t *child)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none; /* a worker thread blocks signals, and a child would inherit that */
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawn_file_actions_init(&actions);

    char verb[] = "get";
    char *const arguments[] = {program, verb, NULL};
    const bool ready =
        posix_spawn_file_actions_adddup2(&actions, channel, STDIN_FILENO) == 0 &&
        posix_spawn_file_actions_adddup2(&actions, channel, STDOUT_FILENO) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) == 0;
    const int failure =
        ready ? posix_spawnp(child, program, &actions, &attributes, arguments, environ) : ENOMEM;
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

/* Reads until the helper ends. The end of its output would not do: it may leave a daemon behind
 * that holds the channel open. */
static gt_status collect(const gt_fetcher *fetcher, const char *program, pid_t child, int channel,
                         gt_buffer *answer, int *exit_status)
{
    const gt_task *task = fetcher->task;
    const uint64_t deadline = gt_add_capped(gt_monotonic_millis(), fetcher->options.stall_millis);
    for (;;) {
        const bool ended = waitpid(child, exit_status, WNOHANG) != 0;
        char piece[4096];
        ssize_t size = -1;
        while (answer->size <= LONGEST_ANSWER && !answer->failed &&
               (size = recv(channel, piece, sizeof piece, MSG_DONTWAIT)) > 0)
            gt_buffer_add(answer, piece, (size_t)size);
        if (ended)
            return GT_OK;
        GT_TRY(gt_check_cancelled(task));
        if (answer->size > LONGEST_ANSWER || gt_monotonic_millis() > deadline)
            return gt_fail(task->error, GT_ERR_IO, "%s does not end", program);
        const bool is_open = size < 0 && errno == EAGAIN;
        poll(&(struct pollfd){channel, POLLIN}, is_open, is_open ? POLL_MILLIS : 1);
    }
}

gt_status gt_login_run_helper(const gt_fetcher *fetcher, const char *program, const char *server,
                              gt_str *output, bool *succeeded)
{
    const gt_task *task = fetcher->task;
    GT_AUTO_FREE char *name = strdup(program);
    int ends[2];
    if (!name || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return gt_fail_errno(task->error, "run", program);
    GT_AUTO_FD int ours = ends[0];
    pid_t child = 0;
    const int failure = spawn(name, ends[1], &child);
    close(ends[1]);
    if (failure)
        return gt_fail(task->error, GT_ERR_IO, "cannot run %s: %s", program, strerror(failure));
    (void)send(ours, server, strlen(server), MSG_NOSIGNAL); /* a helper need not read it */
    shutdown(ours, SHUT_WR);

    GT_AUTO(gt_buffer) answer = {0};
    int exit_status = 0;
    const gt_status status = collect(fetcher, program, child, ours, &answer, &exit_status);
    if (status != GT_OK) {
        kill(child, SIGKILL);
        while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
            continue;
        return status;
    }
    *succeeded = exit_status == 0;
    *output = gt_buffer_keep(&answer, task->arena);
    return gt_arena_check(task->arena, task->error);
}
