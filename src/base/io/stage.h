/* Writes a tree of files so that it appears whole or not at all. */
#ifndef GT_BASE_IO_STAGE_H
#define GT_BASE_IO_STAGE_H

#include "base/task.h"

/* A stage is a hidden folder on the target's file system. Declare it `GT_AUTO(gt_stage) stage =
 * {0};` and whatever is not committed vanishes. Names are relative, and have passed
 * gt_entry_name_fault. */
typedef struct gt_stage {
    const char *target;
    const char *root; /* NULL unless it is open */
    const char *tree; /* the folder under the root where the files go */
    int fd;           /* the descriptor of `tree` */
    gt_str last_folder;
    bool resumed;  /* a process was killed while it wrote to the target */
    bool has_lock; /* the target is locked through `lock_fd` */
    int lock_fd;
} gt_stage;

gt_status gt_stage_open(const gt_task *task, const char *target, gt_stage *stage);
/* Opens a stage in a folder that exists. If the caller holds the folder's lock, the new stage
 * replaces one that a killed process left. */
gt_status gt_stage_open_in(const gt_task *task, const char *folder, bool is_locked,
                           gt_stage *stage);
void gt_stage_release(gt_stage *stage);

/* Removes the stage that a killed process left in `folder`, whose lock the caller holds. */
void gt_stage_remove_leftover(gt_arena *arena, const char *folder);
/* Says whether this is the name of a stage, or of an output that is not yet committed. */
bool gt_is_temporary_name(const char *name);

/* Makes the folders above `name`, which must outlive the stage. It is quickest when the names come
 * in sorted order. */
gt_status gt_stage_make_parents(const gt_task *task, gt_stage *stage, const char *name);
/* Creates a file to write, on any thread. On a file system that ignores letter case, a second
 * spelling of a name is GT_ERR_EXISTS. */
gt_status gt_stage_create(const gt_stage *stage, const char *name, unsigned mode, int *fd,
                          gt_error *error);

/* A worker fills this file from a stream. Declare it `GT_AUTO(gt_staged_file) file = {0};`. */
typedef struct gt_staged_file {
    struct gt_worker *worker; /* NULL unless it is open */
    const char *name;
    int fd;
    uint64_t size;
} gt_staged_file;

gt_status gt_staged_file_open(struct gt_worker *worker, const gt_stage *stage, const char *name,
                              gt_staged_file *file);
/* This gt_sink appends to the gt_staged_file in `user`, and counts the bytes as done. */
gt_status gt_staged_file_append(void *user, const void *bytes, size_t size, gt_error *error);
/* Closes the file. Some file systems report a failed write only here. */
gt_status gt_staged_file_close(gt_staged_file *file, gt_error *error);
void gt_staged_file_release(gt_staged_file *file);

/* Renames without overwriting, or plainly on a file system that cannot promise that. */
bool gt_rename_to_free_name(int from_folder, const char *from, int to_folder, const char *to);

/* Moves the files into the target, beside what is there, following no link inside it. A file in
 * the way is GT_ERR_EXISTS unless `force`; a folder in the way always is. A failure undoes all.
 * The files that a killed merge has moved already are not in the way of the next. */
gt_status gt_stage_merge(const gt_task *task, const gt_stage *stage, bool force);

#endif
