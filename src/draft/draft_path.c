/* Editing a file that is given by its path, and so may lie anywhere. */
#include "base/io/output.h"
#include "base/text/path.h"
#include "draft/draft.h"

/* No rename leads from one file system to another. */
static bool is_mounted_apart(const char *root, const char *folder)
{
    const gt_file_info first = gt_file_stat(root), second = gt_file_stat(folder);
    return first.kind != GT_FILE_MISSING && second.kind != GT_FILE_MISSING &&
           first.device != second.device;
}

/* The draft of a folder that is not part of the first one's. It is applied with that one. */
static gt_status find_elsewhere(gt_draft *first, const char *folder, gt_draft **found)
{
    const gt_task *task = first->task;
    gt_draft **link = &first->elsewhere;
    while (*link && !gt_text_is((*link)->root, folder))
        link = &(*link)->elsewhere;
    if (!*link) {
        *link = GT_NEW(task->arena, gt_draft);
        if (!*link)
            return gt_fail_memory(task->error);
        GT_TRY(gt_draft_open(task, folder, *link));
    }
    *found = *link;
    return GT_OK;
}

static gt_status edit(gt_draft *draft, const char *path, gt_str bytes, bool secret)
{
    const gt_task *task = draft->task;
    GT_TRY(gt_output_check(task, path, 0));
    const char *folder = gt_future_path(task, gt_path_parent(task->arena, path));
    const char *inside = gt_path_within(gt_future_path(task, draft->root), folder);
    const char *name = gt_arena_text(task->arena, gt_path_name(path));
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (inside && !is_mounted_apart(draft->root, folder))
        name = gt_path_join(task->arena, inside, name);
    else
        GT_TRY(find_elsewhere(draft, folder, &draft));

    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find_any(draft, name, &file));
    if (file->kind == GT_FILE_SYMLINK)
        file->kind = GT_FILE_MISSING;
    file->secret = secret;
    return gt_draft_edit(draft, name, bytes);
}

gt_status gt_draft_edit_path(gt_draft *draft, const char *path, gt_str bytes)
{
    return edit(draft, path, bytes, false);
}

gt_status gt_draft_edit_secret(gt_draft *draft, const char *path, gt_str bytes)
{
    return edit(draft, path, bytes, true);
}
