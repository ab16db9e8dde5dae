/* The system calls that open, read, write and lock files. */
#include "base/os/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(GT_HERE == AT_FDCWD, "GT_HERE is passed to the system as it is");

int gt_os_open(int folder, const char *path, gt_os_opening how, unsigned mode)
{
    static const int flags[] = {
        [GT_OS_READ] = O_RDONLY | O_NONBLOCK | O_NOCTTY,
        [GT_OS_FOLDER] = O_RDONLY | O_DIRECTORY,
        [GT_OS_ANCHOR] = O_PATH | O_DIRECTORY,
        [GT_OS_NEW] = O_RDWR | O_CREAT | O_EXCL,
        [GT_OS_UNNAMED] = O_RDWR | O_TMPFILE,
        [GT_OS_SHARED] = O_RDWR | O_CREAT | O_NOFOLLOW,
    };
    return openat(folder, path, flags[how] | O_CLOEXEC, mode);
}

int gt_os_open_scratch(char *pattern)
{
    const int fd = mkostemp(pattern, O_CLOEXEC);
    if (fd >= 0)
        unlink(pattern);
    return fd;
}

int gt_os_open_in_memory(const char *label)
{
    return memfd_create(label, MFD_CLOEXEC);
}

bool gt_os_open_pipe(int ends[2])
{
    return pipe2(ends, O_CLOEXEC) == 0;
}

int gt_os_duplicate(int fd)
{
    return fcntl(fd, F_DUPFD_CLOEXEC, 0);
}

bool gt_os_close(int fd)
{
    return close(fd) == 0;
}

ssize_t gt_os_read(int fd, void *bytes, size_t size)
{
    return read(fd, bytes, size);
}

ssize_t gt_os_read_at(int fd, void *bytes, size_t size, uint64_t offset)
{
    return pread(fd, bytes, size, (off_t)offset);
}

ssize_t gt_os_write(int fd, const void *bytes, size_t size)
{
    return write(fd, bytes, size);
}

ssize_t gt_os_write_at(int fd, const void *bytes, size_t size, uint64_t offset)
{
    return pwrite(fd, bytes, size, (off_t)offset);
}

ssize_t gt_os_copy(int from, uint64_t from_offset, int to, uint64_t to_offset, size_t size)
{
    off64_t source = (off64_t)from_offset, target = (off64_t)to_offset;
    return copy_file_range(from, &source, to, &target, size, 0);
}

bool gt_os_make_blocking(int fd)
{
    return fcntl(fd, F_SETFL, 0) == 0;
}

bool gt_os_keep_from_children(int fd)
{
    return fcntl(fd, F_SETFD, FD_CLOEXEC) == 0;
}

bool gt_os_await_input(int fd, int millis)
{
    return poll(&(struct pollfd){fd, POLLIN}, 1, millis) >= 0;
}

bool gt_os_has_input(int fd, int millis)
{
    return poll(&(struct pollfd){fd, POLLIN}, 1, millis) > 0;
}

bool gt_os_reserve(int fd, uint64_t offset, uint64_t size)
{
    return fallocate(fd, FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size) == 0;
}

bool gt_os_grow(int fd, uint64_t size)
{
    return fallocate(fd, 0, 0, (off_t)size) == 0;
}

bool gt_os_empty(int fd)
{
    return ftruncate(fd, 0) == 0;
}

bool gt_os_sync(int fd)
{
    return fsync(fd) == 0;
}

bool gt_os_sync_data(int fd)
{
    return fdatasync(fd) == 0;
}

bool gt_os_set_modified(int fd, struct timespec when)
{
    return futimens(fd, (struct timespec[]){{.tv_nsec = UTIME_OMIT}, when}) == 0;
}

/* Some file systems have no modes, and only root can give a file away. */
void gt_os_take_over_rights(int fd, const char *path)
{
    struct stat old;
    if (fstatat(AT_FDCWD, path, &old, 0) == 0 && fchmod(fd, old.st_mode & 0777) == 0 &&
        fchown(fd, old.st_uid, old.st_gid) != 0)
        (void)!fchown(fd, (uid_t)-1, old.st_gid);
}

bool gt_os_lock(int fd)
{
    return flock(fd, LOCK_EX) == 0;
}

bool gt_os_try_lock(int fd)
{
    return flock(fd, LOCK_EX | LOCK_NB) == 0;
}

static bool lock_byte(int fd, int command, short type, uint64_t offset)
{
    struct flock byte = {.l_type = type, .l_start = (off_t)offset, .l_len = 1};
    return fcntl(fd, command, &byte) == 0;
}

bool gt_os_try_lock_byte(int fd, uint64_t offset)
{
    return lock_byte(fd, F_OFD_SETLK, F_WRLCK, offset);
}

bool gt_os_share_byte(int fd, uint64_t offset)
{
    return lock_byte(fd, F_OFD_SETLKW, F_RDLCK, offset);
}

bool gt_os_unlock_byte(int fd, uint64_t offset)
{
    return lock_byte(fd, F_OFD_SETLK, F_UNLCK, offset);
}
