/* Taking the web chat's files out of the providers' packs. */
#include "workspace/wizard/assets.h"

#include "archive/open.h"
#include "value/value.h"

#define ASSETS "assets/webchat-gui/"

/* An archive holds no name that could leave the folder, since opening it would have failed. */
static gt_status copy_missing(gt_draft *draft, const gt_archive *archive)
{
    for (size_t i = gt_archive_seek(archive, GT_STR(ASSETS));
         i < archive->count && gt_starts_with(archive->by_name[i]->info.name, ASSETS); i++) {
        gt_draft_file *file = NULL;
        GT_TRY(gt_draft_find(draft, archive->by_name[i]->info.name, &file));
        if (file->kind != GT_FILE_MISSING)
            continue;
        gt_str bytes;
        GT_TRY(gt_archive_read(draft->task, archive, archive->by_name[i], &bytes));
        GT_TRY(gt_draft_write(draft, file->item.name, bytes));
    }
    return GT_OK;
}

static gt_status extract_from(gt_draft *draft, const gt_item *pack)
{
    const gt_task *task = draft->task;
    gt_input input = {0};
    GT_TRY(gt_input_of_file(pack->from.file.path, &input, task->error));
    gt_error fault = {0};
    GT_AUTO(gt_archive) archive = {0};
    const gt_status status =
        gt_archive_open(&(gt_task){task->context, task->arena, &fault}, &input, "a pack", &archive);
    if (status == GT_OK)
        return copy_missing(draft, &archive);
    if (status == GT_ERR_MEMORY || status == GT_ERR_IO || status == GT_ERR_CANCELLED)
        return gt_fail_at(task->error, status, fault.file, 0, "%s", fault.message);
    gt_warn(task, "BUNDLE_ASSETS_SKIPPED", gt_draft_path(draft, pack->name), 0,
            "no assets are taken from this pack: %s", fault.message);
    return GT_OK;
}

gt_status gt_extract_assets(gt_draft *draft)
{
    GT_TRY(gt_draft_make_folder(draft, "assets"));
    GT_TRY(gt_draft_scan(draft, "providers"));
    /* Of two packs with one file the first by name wins, however the draft came to list them. */
    gt_value *names = gt_new_list(draft->task->arena);
    GT_EACH_DRAFT_FILE (file, draft)
        if (file->kind == GT_FILE_REGULAR && gt_starts_with(file->item.name, "providers/") &&
            gt_ends_with(file->item.name, ".gtpack"))
            gt_push_text(names, file->item.name);
    GT_EACH_ITEM (name, gt_text_set(draft->task->arena, names)) {
        gt_draft_file *pack = NULL;
        GT_TRY(gt_draft_find(draft, gt_value_text(name), &pack));
        GT_TRY(extract_from(draft, &pack->item));
    }
    return GT_OK;
}
