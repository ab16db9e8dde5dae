/* The system calls on open files. The library makes its calls on files, folders, locks, processes
 * and sockets only in this folder, so that the tests can make each of them fail.
 *
 * A function here fails by returning false, -1 or NULL, and leaves the cause in errno. A program
 * that we start inherits none of the descriptors that are opened here. */
#ifndef GT_BASE_OS_DESCRIPTOR_H
#define GT_BASE_OS_DESCRIPTOR_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

/* A file is given as an open folder and a path from there. Pass GT_HERE as the folder for a path
 * that is absolute, or that starts at the current folder. */
enum {
    GT_HERE = -100
};

typedef enum gt_os_opening {
    GT_OS_READ,    /* reads a file, and never waits for a pipe to get a writer */
    GT_OS_FOLDER,  /* opens a folder, so that it can be locked or synced */
    GT_OS_ANCHOR,  /* opens a folder only as the start of other paths */
    GT_OS_NEW,     /* makes a file whose name must be free */
    GT_OS_UNNAMED, /* makes a file with no name in the given folder */
    GT_OS_SHARED   /* opens or makes a file, and refuses a link */
} gt_os_opening;

/* `mode` is used only if a file is made. */
int gt_os_open(int folder, const char *path, gt_os_opening how, unsigned mode);
/* Makes a private file from a path that ends in XXXXXX, and removes its name at once. */
int gt_os_open_scratch(char *pattern);
/* Makes a file that lives in memory. The label shows only in /proc. */
int gt_os_open_in_memory(const char *label);
bool gt_os_open_pipe(int ends[2]);
int gt_os_duplicate(int fd);
bool gt_os_close(int fd);

/* Each of these makes one call, so it may move fewer bytes than it was asked to. */
ssize_t gt_os_read(int fd, void *bytes, size_t size);
ssize_t gt_os_read_at(int fd, void *bytes, size_t size, uint64_t offset);
ssize_t gt_os_write(int fd, const void *bytes, size_t size);
ssize_t gt_os_write_at(int fd, const void *bytes, size_t size, uint64_t offset);
ssize_t gt_os_copy(int from, uint64_t from_offset, int to, uint64_t to_offset, size_t size);

/* Makes reads wait for input, which they do not after GT_OS_READ. */
bool gt_os_make_blocking(int fd);
/* Keeps a descriptor that another library has opened from the programs that we start. */
bool gt_os_keep_from_children(int fd);
/* Waits for input, for at most `millis`. If `fd` is -1, it only sleeps. */
bool gt_os_await_input(int fd, int millis);
/* Waits in the same way, and says whether input, or its end, has come. */
bool gt_os_has_input(int fd, int millis);

/* Sets room aside on the disk, without changing the file's size. */
bool gt_os_reserve(int fd, uint64_t offset, uint64_t size);
/* Sets room aside, and makes the file at least that long. */
bool gt_os_grow(int fd, uint64_t size);
bool gt_os_empty(int fd);
/* Waits until the file is on the disk. The second form does not wait for its times. */
bool gt_os_sync(int fd);
bool gt_os_sync_data(int fd);
bool gt_os_set_modified(int fd, struct timespec when);
/* Gives a new file the mode and the owner of the file at `path`, as far as that is allowed. */
void gt_os_take_over_rights(int fd, const char *path);

/* These take an exclusive lock, which lasts until the file is closed. Only the first waits. */
bool gt_os_lock(int fd);
bool gt_os_try_lock(int fd);
bool gt_os_try_lock_byte(int fd, uint64_t offset);
/* Takes a lock on the byte that others can share, and waits while it is locked exclusively. */
bool gt_os_share_byte(int fd, uint64_t offset);
bool gt_os_unlock_byte(int fd, uint64_t offset);

#endif
