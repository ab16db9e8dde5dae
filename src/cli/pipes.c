/* A pipe can be read once, but a key or a root is read for each pack. So it is copied to memory. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/state.h"

enum {
    LARGEST = 16 << 20
};

static bool copy_all(cli_invocation *cli, int from, int to)
{
    char piece[4096];
    for (size_t total = 0; total < LARGEST && !cli_is_cancelled(cli);) {
        const ssize_t got = read(from, piece, sizeof piece);
        if (got <= 0 || write(to, piece, (size_t)got) != got)
            return got == 0;
        total += (size_t)got;
    }
    errno = cli_is_cancelled(cli) ? EINTR : EFBIG;
    return false;
}

gt_status cli_make_lasting(cli_invocation *cli, const char **path)
{
    struct stat status;
    if (!*path || stat(*path, &status) != 0 || !S_ISFIFO(status.st_mode))
        return GT_OK;
    /* Opening waits for no writer, but reading waits for what one sends. */
    const int from = open(*path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const int copy = from < 0 ? -1 : memfd_create("pipe", MFD_CLOEXEC); /* open until the end */
    const bool copied = copy >= 0 && fcntl(from, F_SETFL, 0) == 0 && copy_all(cli, from, copy);
    const int cause = errno;
    if (from >= 0)
        close(from);
    if (!copied)
        return cli_fail(cli, GT_ERR_IO, NULL, "cannot read %s: %s", *path, strerror(cause));
    *path = cli_format(cli, "/dev/fd/%d", copy);
    return GT_OK;
}
