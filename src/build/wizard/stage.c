/* Copying the files and folders of `asset_staging` into the source. */
#include "base/text/path.h"
#include "build/wizard/wizard.h"

static gt_status copy_file(gt_draft *draft, const char *path, const char *name, bool overwrite)
{
    gt_error *error = draft->task->error;
    const gt_file_info info = gt_file_stat(path);
    if (info.kind != GT_FILE_REGULAR || !*name)
        return gt_fail_at(error, GT_ERR_INVALID, path, 0, "this cannot be staged as a file");
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(draft, name, &file));
    const gt_item item = gt_item_of_file(name, NULL, path, &info);
    if (file->kind != GT_FILE_MISSING && !overwrite)
        return gt_fail_at(error, GT_ERR_EXISTS, gt_draft_path(draft, name), 0,
                          "the file exists already, and \"overwrite\" is false");
    file->copies_rights = true;
    return gt_draft_put(draft, item);
}

/* A link to a file is copied as that file. */
static gt_status copy_folder(gt_draft *draft, const char *path, const char *name, bool overwrite)
{
    const gt_task *task = draft->task;
    gt_file_info *children = NULL;
    size_t count = 0;
    if (*name)
        GT_TRY(gt_draft_make_folder(draft, name));
    GT_TRY(gt_directory_list(task, path, &children, &count));
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, draft->count + count, path));
    for (size_t i = 0; i < count; i++) {
        if (gt_is_temporary_name(children[i].name))
            continue;
        const char *from = gt_path_join(task->arena, path, children[i].name), *to = NULL;
        GT_TRY(gt_wizard_name(task, gt_path_join(task->arena, name, children[i].name), &to));
        GT_TRY(children[i].kind == GT_FILE_DIRECTORY ? copy_folder(draft, from, to, overwrite)
                                                     : copy_file(draft, from, to, overwrite));
    }
    return GT_OK;
}

static gt_status stage_item(gt_wizard_run *run, const gt_value *item, gt_value *destinations)
{
    const gt_task *task = run->task;
    const char *base = run->file ? gt_path_parent(task->arena, run->file) : ".";
    const char *path = gt_path_join(task->arena, base, gt_get_text(item, "source"));
    const char *kind = gt_get_text(item, "kind"), *name = NULL;
    const bool is_folder = gt_text_is(kind, "directory");
    if (!(is_folder ? gt_is_directory(path) : gt_is_file(path)))
        return gt_fail_at(task->error, GT_ERR_INVALID, run->file, gt_value_line(item),
                          "answers.asset_staging: there is no %s \"%s\"", kind, path);
    GT_TRY(gt_wizard_name(task, gt_get_text(item, "destination"), &name));
    if (gt_get(destinations, name))
        return gt_fail_at(task->error, GT_ERR_INVALID, run->file, gt_value_line(item),
                          "answers.asset_staging: two items have the destination \"%s\"", name);
    gt_put(destinations, name, item);
    return (is_folder ? copy_folder : copy_file)(run->rounds.draft, path, name,
                                                 gt_value_is_true(gt_get(item, "overwrite")));
}

gt_status gt_wizard_stage(gt_wizard_run *run)
{
    gt_value *destinations = gt_new_map(run->task->arena);
    GT_EACH_ITEM (item, gt_get(run->answers, "asset_staging"))
        GT_TRY(stage_item(run, item, destinations));
    return GT_OK;
}
