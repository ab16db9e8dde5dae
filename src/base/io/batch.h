/* Writes files that belong together, such as an image and its signature. Either all of them get
 * their names, or none does. */
#ifndef GT_BASE_IO_BATCH_H
#define GT_BASE_IO_BATCH_H

#include "base/io/new_folders.h"
#include "base/io/output.h"

enum {
    GT_BATCH_CAPACITY = 4
};

/* Declare it `GT_AUTO(gt_batch) batch = {0};`. Unless it is committed, its files vanish, and so do
 * the folders that were made for them. */
typedef struct gt_batch {
    gt_output outputs[GT_BATCH_CAPACITY];
    size_t count;
    const char *outdated; /* optional: a file that the commit removes, if it exists */
    gt_new_folders folders;
} gt_batch;

/* Starts a file, and makes the folders above it. Add the main one first: it is named last. */
gt_status gt_batch_open(const gt_task *task, gt_batch *batch, const char *path, gt_output **output);
/* Works like gt_batch_open, with more gt_output_flags. */
gt_status gt_batch_open_with(const gt_task *task, gt_batch *batch, const char *path, unsigned flags,
                             gt_output **output);
/* Adds a whole file. */
gt_status gt_batch_add(const gt_task *task, gt_batch *batch, const char *path, gt_str bytes);

/* Names the files. A failure puts back those they replaced, if the file system has hard links. */
gt_status gt_batch_commit(const gt_task *task, gt_batch *batch);
void gt_batch_release(gt_batch *batch);

#endif
