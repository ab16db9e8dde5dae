/* Reading files and folders. Nothing is mapped, so a file that shrinks is an error, not a signal.
 */
#ifndef GT_BASE_IO_FILE_H
#define GT_BASE_IO_FILE_H

#include "base/os/folder.h"
#include "base/task.h"

/* These two follow links. */
bool gt_is_file(const char *path);
bool gt_is_directory(const char *path);

/* `path` with its links resolved, in the task's arena; NULL if it does not exist. */
const char *gt_real_path(const gt_task *task, const char *path);
/* What that will be once the file, and the folders on the way to it, have been made. */
const char *gt_future_path(const gt_task *task, const char *path);
/* Whether two paths are one file, or will be. False if either is NULL. */
bool gt_is_same_place(const gt_task *task, const char *a, const char *b);

/* The two halves of gt_is_same_place, for comparing one path with many. */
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

/* Reads exactly `size` bytes; fewer is GT_ERR_DAMAGED. `path` is for errors. */
gt_status gt_read_at(int fd, void *bytes, size_t size, uint64_t offset, const char *path,
                     gt_error *error);

/* Reads a whole file, or a pipe that has a writer, into the task's arena, with a NUL after it. */
gt_status gt_file_read(const gt_task *task, const char *path, gt_limit limit, gt_str *bytes);

/* Reads a file that a person typed, under the source-size limit, and decodes it with
 * gt_text_decode. The text ends in NUL. */
gt_status gt_text_load(const gt_task *task, const char *path, gt_str *text);

/* A folder's content in bytewise order of names, in the task's arena. Links are not followed. */
gt_status gt_directory_list(const gt_task *task, const char *path, gt_file_info **items,
                            size_t *count);

#endif
