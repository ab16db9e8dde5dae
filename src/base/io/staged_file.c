/* Lets any worker stream a file into a stage. */
#include "base/io/output.h"
#include "base/io/stage.h"
#include "base/pool.h"

gt_status gt_staged_file_open(gt_worker *worker, const gt_stage *stage, const char *name,
                              gt_staged_file *file)
{
    int fd = -1;
    GT_TRY(gt_stage_create(stage, name, 0666, &fd, worker->task.error));
    *file = (gt_staged_file){worker, name, fd};
    return GT_OK;
}

gt_status gt_staged_file_append(void *user, const void *bytes, size_t size, gt_error *error)
{
    gt_staged_file *file = user;
    GT_TRY(gt_write_at(file->fd, bytes, size, file->size, file->name, error));
    file->size += size;
    return gt_worker_advance(file->worker, size);
}

gt_status gt_staged_file_close(gt_staged_file *file, gt_error *error)
{
    file->worker = NULL;
    return gt_os_close(file->fd) ? GT_OK : gt_fail_errno(error, "write", file->name);
}

void gt_staged_file_release(gt_staged_file *file)
{
    if (file->worker)
        (void)gt_staged_file_close(file, NULL);
}
