/* Writes files so that each appears whole or not at all. */
#ifndef GT_BASE_IO_OUTPUT_H
#define GT_BASE_IO_OUTPUT_H

#include "base/os/folder.h"
#include "base/task.h"

typedef enum gt_output_flags {
    GT_OUTPUT_SYNC = 1 << 0,      /* sync it first, since it replaces the only copy of something */
    GT_OUTPUT_PRIVATE = 1 << 1,   /* give it mode 0600 */
    GT_OUTPUT_EXCLUSIVE = 1 << 2, /* fail with GT_ERR_EXISTS instead of replacing a file */
    GT_OUTPUT_PARENTS = 1 << 3,   /* make the missing folders above it */
    GT_OUTPUT_IN_PLACE = 1 << 4,  /* follow a link to the old file, and keep that file's rights */
    GT_OUTPUT_IN_MEMORY = 1 << 5  /* never commit it; its path is only for errors */
} gt_output_flags;

/* An output is a file that is being written. Declare it `GT_AUTO(gt_output) output = {0};` and it
 * vanishes unless it is committed. Where the file system allows, it has no name until then, so even
 * a killed process leaves nothing behind. */
typedef struct gt_output {
    int fd;
    const char *path;      /* NULL unless it is open */
    const char *temporary; /* its name until the commit, once it has one */
    unsigned flags;
    uint64_t size; /* the offset at which gt_output_append writes next */
} gt_output;

/* Refuses a path that gt_output_open would refuse, and writes nothing. */
gt_status gt_output_check(const gt_task *task, const char *path, unsigned flags);
gt_status gt_output_open(const gt_task *task, const char *path, unsigned flags, gt_output *output);
/* Writes at an offset. Several threads may each write their own part of the file. */
gt_status gt_output_write_at(const gt_output *output, const void *bytes, size_t size,
                             uint64_t offset, gt_error *error);
/* This gt_sink appends to the gt_output in `user`. */
gt_status gt_output_append(void *user, const void *bytes, size_t size, gt_error *error);
/* Appends the first `size` bytes of another file, inside the kernel where it can. */
gt_status gt_output_append_file(const gt_task *task, gt_output *output, int fd, uint64_t size);
/* Gives the file its name. Refuses if the task's arena has run out, or the caller has cancelled. */
gt_status gt_output_commit(const gt_task *task, gt_output *output);
void gt_output_release(gt_output *output);

/* Opens an output, writes `bytes` to it and commits it. */
gt_status gt_file_write(const gt_task *task, const char *path, gt_str bytes, unsigned flags);

/* Writes all of `bytes` to a descriptor. `path` is for errors. */
gt_status gt_write_at(int fd, const void *bytes, size_t size, uint64_t offset, const char *path,
                      gt_error *error);

/* Makes a folder and those above it, as `mkdir -p` does. */
gt_status gt_make_directories(const gt_task *task, const char *path, unsigned mode);

/* Returns an unused hidden name in `directory`, for something that will be renamed. */
const char *gt_temporary_name(gt_arena *arena, const char *directory);

#endif
