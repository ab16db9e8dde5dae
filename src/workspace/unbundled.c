/* The lock of an unbundled workspace. A shipped bundle.yaml names each app pack by its copy, while
 * the shipped lock still has the author's references, and the digests under those. */
#include "workspace/authoring.h"

static bool is_named_by_copy(const gt_declared *pack)
{
    return !pack->is_provider && gt_list_has_text(pack->destinations, pack->reference);
}

/* A map from an id to the references of the packs with that id which are named by their copies and
 * are not locked, in the order of bundle.yaml. `listed` gets all references as its keys. */
static const gt_value *find_heirs(const gt_workspace *workspace, gt_value *listed)
{
    gt_arena *arena = workspace->task.arena;
    const gt_value *locked = gt_lock_items(workspace, "app_packs", "reference");
    gt_value *ids = gt_new_map(arena), *heirs = gt_new_map(arena);
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_declared *pack = &workspace->declared.packs[i];
        if (is_named_by_copy(pack) && !gt_get(locked, pack->reference))
            gt_put_text(ids, pack->reference, pack->id);
    }
    GT_EACH_ITEM (reference, gt_bundle_yaml_list(workspace, "app_packs")) {
        gt_put(listed, gt_value_text(reference), reference);
        const char *id = gt_get_text(ids, gt_value_text(reference));
        gt_value *list = id ? (gt_value *)gt_get(heirs, id) : NULL;
        if (id)
            gt_push(list ? list : gt_put_list(heirs, id), reference);
    }
    return heirs;
}

/* Packs of several tenants may share an id. They are matched in order, which both files keep. */
gt_status gt_lock_follow_copies(gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    gt_value *listed = gt_new_map(arena), *taken = gt_new_map(arena);
    const gt_value *heirs = find_heirs(workspace, listed);
    if (!workspace->lock.typed || gt_value_count(heirs) == 0)
        return GT_OK;

    gt_value *items = gt_new_list(arena);
    GT_EACH_ITEM (item, gt_get(workspace->lock.typed, "app_packs")) {
        const char *reference = gt_value_str(gt_get(item, "reference")).data;
        const char *id = gt_access_pack_id(arena, reference);
        uint64_t next = 0;
        (void)gt_value_uint(gt_get(taken, id), &next);
        const gt_value *heir =
            gt_get(listed, reference) ? NULL : gt_value_at(gt_get(heirs, id), next);
        gt_value *renamed = gt_value_clone(arena, item);
        if (heir) {
            gt_put(renamed, "reference", heir);
            gt_put_uint(taken, id, next + 1);
        }
        gt_push(items, renamed);
    }
    GT_TRY(gt_arena_check(arena, workspace->task.error));
    return gt_lock_set(workspace, "app_packs", items);
}
