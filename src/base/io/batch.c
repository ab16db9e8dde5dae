/* Committing several outputs. A second link keeps each old file until the last new one is in. */
#include "base/io/batch.h"

#include <errno.h>

#include "base/io/file.h"
#include "base/text/path.h"

gt_status gt_batch_open_with(const gt_task *task, gt_batch *batch, const char *path, unsigned flags,
                             gt_output **output)
{
    if (batch->count == GT_BATCH_CAPACITY)
        return gt_fail_at(task->error, GT_ERR_USAGE, path, 0, "this is one output too many");
    gt_new_folders_note(&batch->folders, task->arena, path);
    *output = &batch->outputs[batch->count++];
    return gt_output_open(task, path, flags | GT_OUTPUT_PARENTS, *output);
}

gt_status gt_batch_open(const gt_task *task, gt_batch *batch, const char *path, gt_output **output)
{
    return gt_batch_open_with(task, batch, path, 0, output);
}

gt_status gt_batch_add(const gt_task *task, gt_batch *batch, const char *path, gt_str bytes)
{
    gt_output *output = NULL;
    GT_TRY(gt_batch_open(task, batch, path, &output));
    return gt_output_append(output, bytes.data, bytes.size, task->error);
}

/* Commits the outputs from the last to the first. */
static gt_status commit(const gt_task *task, gt_output *outputs, size_t count)
{
    gt_output *output = &outputs[count - 1];
    if (count == 1)
        return gt_output_commit(task, output);

    const char *path = output->path;
    const char *old = gt_temporary_name(task->arena, gt_path_parent(task->arena, path));
    GT_TRY(gt_arena_check(task->arena, task->error));
    const bool kept = gt_os_link(path, old), is_new = !kept && errno == ENOENT;
    if (!kept && (errno == ENOSPC || errno == EDQUOT || errno == EIO))
        return gt_fail_errno(task->error, "replace", path);

    gt_status status = gt_output_commit(task, output);
    if (status == GT_OK) {
        status = commit(task, outputs, count - 1);
        if (status != GT_OK && (kept || is_new))
            (void)(kept ? gt_os_rename(GT_HERE, old, GT_HERE, path) : gt_os_remove_file(path));
    }
    if (kept)
        gt_os_remove_file(old);
    return status;
}

/* The outdated file goes first, so that it never stands beside the new ones. */
static gt_status commit_without(const gt_task *task, gt_batch *batch, const char *path)
{
    const char *old = gt_temporary_name(task->arena, gt_path_parent(task->arena, path));
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_os_rename(GT_HERE, path, GT_HERE, old))
        return gt_fail_errno(task->error, "remove", path);
    const gt_status status = commit(task, batch->outputs, batch->count);
    (void)(status == GT_OK ? gt_os_remove_file(old) : gt_os_rename(GT_HERE, old, GT_HERE, path));
    return status;
}

gt_status gt_batch_commit(const gt_task *task, gt_batch *batch)
{
    if (batch->count == 0)
        return GT_OK;
    return batch->outdated && gt_is_file(batch->outdated)
               ? commit_without(task, batch, batch->outdated)
               : commit(task, batch->outputs, batch->count);
}

void gt_batch_release(gt_batch *batch)
{
    for (; batch->count; batch->count--)
        gt_output_release(&batch->outputs[batch->count - 1]);
    gt_new_folders_release(&batch->folders);
}
