/* Looks into the copy of a pack, or removes it. */
#include "trust/detached.h"
#include "workspace/authoring.h"

gt_status gt_open_copy(const gt_workspace *workspace, const gt_draft_file *copy, gt_pack **pack,
                       gt_error *error)
{
    gt_context quiet = workspace->task.context;
    quiet.diagnose = NULL; /* whether it is signed is for `verify` to say */
    const gt_open_options options = {sizeof options, &quiet};
    const gt_status status = gt_pack_open(copy->item.from.file.path, &options, pack, error);
    return status == GT_ERR_WRONG_KIND ? gt_error_rekind(error, GT_ERR_INVALID) : status;
}

gt_status gt_try_copy(const gt_workspace *workspace, const gt_draft_file *copy, gt_pack **pack,
                      const char **fault)
{
    const gt_task *task = &workspace->task;
    gt_error error = {0};
    const gt_status status = gt_open_copy(workspace, copy, pack, &error);
    const bool is_ours =
        status == GT_ERR_MEMORY || status == GT_ERR_IO || status == GT_ERR_CANCELLED;
    *fault = status == GT_OK ? NULL : gt_arena_text(task->arena, error.message);
    if (is_ours && task->error)
        *task->error = error;
    return is_ours ? status : GT_OK;
}

gt_status gt_remove_copy(gt_workspace *workspace, const char *name)
{
    const char *signature = gt_format(workspace->task.arena, "%s" GT_DETACHED_SUFFIX, name);
    GT_TRY(gt_arena_check(workspace->task.arena, workspace->task.error));
    GT_TRY(gt_draft_remove(&workspace->draft, signature));
    return gt_draft_remove(&workspace->draft, name);
}
