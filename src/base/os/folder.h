/* The system calls on the names in folders. descriptor.h says how they fail. */
#ifndef GT_BASE_OS_FOLDER_H
#define GT_BASE_OS_FOLDER_H

#include "base/os/descriptor.h"

typedef enum gt_file_kind {
    GT_FILE_MISSING,
    GT_FILE_REGULAR,
    GT_FILE_DIRECTORY,
    GT_FILE_SYMLINK,
    GT_FILE_SPECIAL
} gt_file_kind;

typedef struct gt_file_info {
    const char *name;
    gt_file_kind kind;
    uint64_t size;    /* 0 unless the file is regular */
    int64_t modified; /* when its content last changed, in nanoseconds */
    int64_t changed;  /* when anything about it last changed, which no tool can set */
    int64_t accessed; /* when it was last read; most file systems note that once a day */
    uint64_t device, inode;
    unsigned owner, mode;
} gt_file_info;

/* These describe a file. If that fails, the kind is GT_FILE_MISSING and errno has the cause.
 * gt_file_lstat describes a link itself, and gt_file_stat what the link leads to. */
gt_file_info gt_file_stat(const char *path);
gt_file_info gt_file_lstat(const char *path);
gt_file_info gt_os_examine(int fd, const char *name);

bool gt_os_may_read(const char *path);
bool gt_os_may_write(const char *path);
/* Returns the absolute path with its links resolved, which the caller frees. */
char *gt_os_real_path(const char *path);
/* The text that is read does not end in NUL. */
ssize_t gt_os_read_link(const char *path, char *target, size_t capacity);

/* Calls `visit` for each name in a folder, without following links. A name lasts only for its call.
 * A file that cannot be examined comes as GT_FILE_MISSING, and ends the listing as a failure. */
bool gt_os_list(const char *path, void (*visit)(void *user, gt_file_info file), void *user);

bool gt_os_make_folder(int folder, const char *path, unsigned mode);
bool gt_os_make_symlink(const char *target, int folder, const char *path);
/* Gives a file a second name. */
bool gt_os_link(const char *path, const char *new_path);
/* Gives a name to a GT_OS_UNNAMED file. That works only where gt_os_can_name_later says so. */
bool gt_os_name(int fd, const char *path);
bool gt_os_can_name_later(void);

bool gt_os_rename(int from_folder, const char *from, int to_folder, const char *to);
/* Renames without overwriting. A file system that cannot promise that fails with EINVAL. */
bool gt_os_rename_to_free_name(int from_folder, const char *from, int to_folder, const char *to);
/* Swaps `staged` in the folder `stage` with `name` in `root`. `spare` is a free name in `stage`. */
bool gt_os_exchange(int stage, const char *staged, const char *spare, int root, const char *name);

bool gt_os_remove_file(const char *path);
bool gt_os_remove_empty_folder(int folder, const char *path);
/* Removes a file, or a folder and all that is in it, without following links. Returns whether
 * `path` is gone. */
bool gt_remove_tree(const char *path);

#endif
