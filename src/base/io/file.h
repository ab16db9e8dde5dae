/* Reads files and folders. No file is mapped into memory, so one that shrinks during a read gives
 * an error instead of a signal. */
#ifndef GT_BASE_IO_FILE_H
#define GT_BASE_IO_FILE_H

#include "base/os/folder.h"
#include "base/task.h"

/* These two follow links. */
bool gt_is_file(const char *path);
bool gt_is_directory(const char *path);

/* Returns `path` with its links resolved, in the task's arena, or NULL if it does not exist. */
const char *gt_real_path(const gt_task *task, const char *path);
/* Returns what gt_real_path will give once the file and the folders above it have been made. */
const char *gt_future_path(const gt_task *task, const char *path);
/* Says whether two paths name one file, or will once it is made. A NULL path matches nothing. */
bool gt_is_same_place(const gt_task *task, const char *a, const char *b);

/* These do the work of gt_is_same_place in two steps, to compare one path with many. */
typedef struct gt_file_id {
    const char *path;
    uint64_t device, inode;
    bool exists;
} gt_file_id;

gt_file_id gt_file_identify(const gt_task *task, const char *path);
bool gt_file_id_equal(gt_file_id a, gt_file_id b);

/* Opens a regular file for reading, without ever waiting on a FIFO. Anything else that exists is
 * GT_ERR_WRONG_KIND. `info` may be NULL. */
gt_status gt_file_open(const char *path, int *fd, gt_file_info *info, gt_error *error);

/* Reads exactly `size` bytes, and fails with GT_ERR_DAMAGED if there are fewer. Errors name
 * `path`. */
gt_status gt_read_at(int fd, void *bytes, size_t size, uint64_t offset, const char *path,
                     gt_error *error);

/* Reads a whole file, or a pipe that has a writer, into the task's arena, with a NUL after it. */
gt_status gt_file_read(const gt_task *task, const char *path, gt_limit limit, gt_str *bytes);

/* Reads a file that a person typed, under the source-size limit, and decodes it with
 * gt_text_decode. The text ends in NUL. */
gt_status gt_text_load(const gt_task *task, const char *path, gt_str *text);

/* Lists a folder in bytewise order of names, in the task's arena. Links are not followed. */
gt_status gt_directory_list(const gt_task *task, const char *path, gt_file_info **items,
                            size_t *count);

#endif
