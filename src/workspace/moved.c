/* Copies that a change of scope leaves behind. The lock holds no scopes, but until they are
 * rewritten the resolved files say where the last sync put each pack. */
#include "base/text/path.h"
#include "workspace/resolved.h"

/* A map from the file name of each app pack's copies to the name of its first. */
static const gt_value *copies_by_file_name(const gt_workspace *workspace)
{
    gt_value *copies = gt_new_map(workspace->task.arena);
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_declared *pack = &workspace->declared.packs[i];
        if (!pack->is_provider)
            gt_put_text(copies, gt_path_name(gt_first_destination(pack)),
                        gt_first_destination(pack));
    }
    return copies;
}

/* Adds the names that a resolved file gives its app packs to the map `placed`. */
static gt_status note_places(gt_draft *draft, const char *name, gt_value *placed)
{
    gt_str text = {0};
    const gt_value *target = NULL;
    GT_TRY(gt_draft_read(draft, name, &text));
    GT_TRY(gt_resolved_target(draft->task, name, text, &target));
    GT_EACH_ITEM (pack, gt_get(target, "app_pack_policies"))
        gt_put(placed, gt_get_text(pack, "reference"), pack);
    return GT_OK;
}

static gt_status list_placed(gt_draft *draft, const gt_value **placed)
{
    gt_value *names = gt_new_map(draft->task->arena);
    GT_TRY(gt_draft_scan(draft, "resolved"));
    GT_EACH_DRAFT_FILE (file, draft)
        if (file->kind == GT_FILE_REGULAR && gt_starts_with(file->item.name, "resolved/"))
            GT_TRY(note_places(draft, file->item.name, names));
    *placed = names;
    return GT_OK;
}

gt_status gt_drop_moved(gt_workspace *workspace)
{
    gt_draft *draft = &workspace->draft;
    const gt_value *copies = copies_by_file_name(workspace), *placed = NULL;
    GT_TRY(gt_draft_scan(draft, "packs"));
    GT_TRY(gt_draft_scan(draft, "tenants"));
    GT_EACH_DRAFT_FILE (file, draft) {
        const char *name = file->item.name, *kept_name = gt_get_text(copies, gt_path_name(name));
        if (!kept_name || file->kind != GT_FILE_REGULAR || gt_get(workspace->owners, name) ||
            gt_get(workspace->sources, name))
            continue;
        if (!placed)
            GT_TRY(list_placed(draft, &placed));
        gt_draft_file *kept = NULL;
        GT_TRY(gt_draft_find(draft, kept_name, &kept));
        if (gt_get(placed, name) && kept->kind == GT_FILE_REGULAR &&
            gt_have_same_bytes(draft->task, &file->item, &kept->item))
            GT_TRY(gt_remove_copy(workspace, name));
    }
    return GT_OK;
}
