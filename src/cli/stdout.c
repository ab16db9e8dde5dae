/* Standard output that remembers why a write failed. The C library's stream keeps only that one
 * did, and a long result is written many calls before anyone asks. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "cli/state.h"

static ssize_t write_results(void *invocation, const char *bytes, size_t size)
{
    int *failure = &((cli_invocation *)invocation)->state->out_failure;
    size_t done = 0;
    while (done < size && !*failure) {
        const ssize_t put = write(STDOUT_FILENO, bytes + done, size - done);
        if (put > 0)
            done += (size_t)put;
        else if (put < 0 && errno == EAGAIN) /* Some parents hand down a pipe that never waits. */
            *failure = poll(&(struct pollfd){STDOUT_FILENO, POLLOUT}, 1, -1) < 0 ? errno : 0;
        else
            *failure = put < 0 ? errno : ENOSPC;
    }
    return (ssize_t)done;
}

bool cli_open_stdout(cli_invocation *cli)
{
    FILE *watched = fopencookie(cli, "w", (cookie_io_functions_t){.write = write_results});
    if (!watched)
        return false;
    if (isatty(STDOUT_FILENO))
        setvbuf(watched, NULL, _IOLBF, 0);
    cli->state->plain_stdout = stdout;
    cli->state->out.file = stdout = watched;
    return true;
}

gt_status cli_flush_stdout(cli_invocation *cli)
{
    fflush(stdout);
    const int failure = cli->state->out_failure;
    if (!failure)
        return GT_OK;
    if (failure == EPIPE) /* The reader has had enough, and needs no telling. */
        return GT_ERR_IO;
    return cli_fail(cli, GT_ERR_IO, NULL, "cannot write to standard output: %s", strerror(failure));
}

void cli_close_stdout(cli_invocation *cli)
{
    if (!cli->state->plain_stdout)
        return;
    fclose(stdout);
    stdout = cli->state->plain_stdout;
}
