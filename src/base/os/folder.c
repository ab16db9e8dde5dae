/* The system calls that examine, make, move and remove names. */
#include "base/os/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec);
}

static gt_file_info describe(const struct stat *status, const char *name)
{
    const gt_file_kind kind = S_ISREG(status->st_mode)   ? GT_FILE_REGULAR
                              : S_ISDIR(status->st_mode) ? GT_FILE_DIRECTORY
                              : S_ISLNK(status->st_mode) ? GT_FILE_SYMLINK
                                                         : GT_FILE_SPECIAL;
    return (gt_file_info){.name = name,
                          .kind = kind,
                          .size = kind == GT_FILE_REGULAR ? (uint64_t)status->st_size : 0,
                          .modified = nanoseconds(status->st_mtim),
                          .changed = nanoseconds(status->st_ctim),
                          .accessed = nanoseconds(status->st_atim),
                          .device = status->st_dev,
                          .inode = status->st_ino,
                          .owner = status->st_uid,
                          .mode = status->st_mode & 0777};
}

static gt_file_info examine_at(int folder, const char *path, int flags)
{
    struct stat status;
    return fstatat(folder, path, &status, flags) == 0 ? describe(&status, path)
                                                      : (gt_file_info){path, GT_FILE_MISSING};
}

gt_file_info gt_file_stat(const char *path)
{
    return examine_at(AT_FDCWD, path, 0);
}

gt_file_info gt_file_lstat(const char *path)
{
    return examine_at(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW);
}

gt_file_info gt_os_examine(int fd, const char *name)
{
    struct stat status;
    return fstat(fd, &status) == 0 ? describe(&status, name)
                                   : (gt_file_info){name, GT_FILE_MISSING};
}

bool gt_os_may_read(const char *path)
{
    return access(path, R_OK) == 0;
}

bool gt_os_may_write(const char *path)
{
    return access(path, W_OK) == 0;
}

char *gt_os_real_path(const char *path)
{
    return realpath(path, NULL);
}

ssize_t gt_os_read_link(const char *path, char *target, size_t capacity)
{
    return readlink(path, target, capacity);
}

bool gt_os_list(const char *path, void (*visit)(void *user, gt_file_info file), void *user)
{
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    int cause = 0;
    while (!cause) {
        errno = 0;
        const struct dirent *item = readdir(folder);
        if (!item) {
            cause = errno;
            break;
        }
        if (strcmp(item->d_name, ".") == 0 || strcmp(item->d_name, "..") == 0)
            continue;
        const gt_file_info file = examine_at(dirfd(folder), item->d_name, AT_SYMLINK_NOFOLLOW);
        cause = file.kind == GT_FILE_MISSING ? errno : 0;
        visit(user, file);
    }
    closedir(folder);
    errno = cause;
    return cause == 0;
}

bool gt_os_make_folder(int folder, const char *path, unsigned mode)
{
    return mkdirat(folder, path, mode) == 0;
}

bool gt_os_make_symlink(const char *target, int folder, const char *path)
{
    return symlinkat(target, folder, path) == 0;
}

bool gt_os_link(const char *path, const char *new_path)
{
    return link(path, new_path) == 0;
}

bool gt_os_name(int fd, const char *path)
{
    char self[32];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", fd);
    return linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

bool gt_os_can_name_later(void)
{
    return access("/proc/self/fd", X_OK) == 0;
}

bool gt_os_rename(int from_folder, const char *from, int to_folder, const char *to)
{
    return renameat(from_folder, from, to_folder, to) == 0;
}

bool gt_os_rename_to_free_name(int from_folder, const char *from, int to_folder, const char *to)
{
    return renameat2(from_folder, from, to_folder, to, RENAME_NOREPLACE) == 0;
}

/* Where a file system cannot exchange two names, a second link keeps the old file in its place
 * until the new one takes it. A folder cannot be linked, so it is moved aside. */
bool gt_os_exchange(int stage, const char *staged, const char *spare, int root, const char *name)
{
    if (renameat2(stage, staged, root, name, RENAME_EXCHANGE) == 0)
        return true;
    if (linkat(root, name, stage, spare, 0) != 0 && renameat(root, name, stage, spare) != 0)
        return false;
    const bool moved = renameat(stage, staged, root, name) == 0;
    const int cause = errno;
    (void)renameat(stage, spare, moved ? stage : root, moved ? staged : name);
    (void)unlinkat(stage, spare, 0); /* a rename between two links to one file leaves both */
    errno = cause;
    return moved;
}

bool gt_os_remove_file(const char *path)
{
    return unlink(path) == 0;
}

bool gt_os_remove_empty_folder(int folder, const char *path)
{
    return unlinkat(folder, path, AT_REMOVEDIR) == 0;
}

static int remove_visited(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

bool gt_remove_tree(const char *path)
{
    enum {
        OPEN_FOLDERS = 16
    };
    return nftw(path, remove_visited, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0 ||
           gt_file_lstat(path).kind == GT_FILE_MISSING;
}
