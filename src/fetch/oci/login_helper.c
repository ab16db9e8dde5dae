/* Runs one of Docker's credential helpers, without a shell. */
#include <errno.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "base/os/process.h"
#include "base/os/socket.h"
#include "fetch/oci/login.h"

enum {
    LONGEST_ANSWER = 1 << 20,
    POLL_MILLIS = 50
};

/* Reads until the helper ends. The end of its output would not do: it may leave a daemon behind
 * that holds the channel open. */
static gt_status collect(const gt_fetcher *fetcher, const char *program, pid_t child, int channel,
                         gt_buffer *answer, int *exit_status)
{
    const gt_task *task = fetcher->task;
    const uint64_t deadline = gt_add_capped(gt_monotonic_millis(), fetcher->options.stall_millis);
    for (;;) {
        const bool ended = gt_os_has_ended(child, exit_status);
        char piece[4096];
        ssize_t size = -1;
        while (answer->size <= LONGEST_ANSWER && !answer->failed &&
               (size = gt_os_receive(channel, piece, sizeof piece)) > 0)
            gt_buffer_add(answer, piece, (size_t)size);
        if (ended)
            return GT_OK;
        GT_TRY(gt_check_cancelled(task));
        if (answer->size > LONGEST_ANSWER || gt_monotonic_millis() > deadline)
            return gt_fail(task->error, GT_ERR_IO, "%s does not end", program);
        const bool is_open = size < 0 && errno == EAGAIN;
        gt_os_await_input(is_open ? channel : -1, is_open ? POLL_MILLIS : 1);
    }
}

gt_status gt_login_run_helper(const gt_fetcher *fetcher, const char *program, const char *server,
                              gt_str *output, bool *succeeded)
{
    const gt_task *task = fetcher->task;
    GT_AUTO_FREE char *name = strdup(program);
    int ends[2];
    if (!name || !gt_os_socket_pair(ends))
        return gt_fail_errno(task->error, "run", program);
    GT_AUTO_FD int ours = ends[0];
    char verb[] = "get";
    const pid_t child = gt_os_spawn((char *[]){name, verb, NULL}, ends[1]);
    const int cause = errno;
    gt_os_close(ends[1]);
    if (child < 0)
        return gt_fail(task->error, GT_ERR_IO, "cannot run %s: %s", program, strerror(cause));
    (void)gt_os_send(ours, server, strlen(server), false); /* a helper need not read it */
    gt_os_end_output(ours);

    GT_AUTO(gt_buffer) answer = {0};
    int exit_status = 0;
    const gt_status status = collect(fetcher, program, child, ours, &answer, &exit_status);
    if (status != GT_OK) {
        gt_os_kill(child);
        return status;
    }
    *succeeded = exit_status == 0;
    *output = gt_buffer_keep(&answer, task->arena);
    return gt_arena_check(task->arena, task->error);
}
