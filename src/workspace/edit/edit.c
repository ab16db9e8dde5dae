/* Adding a reference to bundle.yaml, and taking one out. */
#include "base/text/text.h"
#include "workspace/authoring.h"

typedef struct edit {
    gt_workspace_list list;
    const char *reference;
    bool adds;
} edit;

static const char *const fields[] = {
    [GT_WORKSPACE_APP_PACKS] = "app_packs",
    [GT_WORKSPACE_EXTENSION_PROVIDERS] = "extension_providers",
    [GT_WORKSPACE_CATALOGS] = "remote_catalogs",
};

/* After the last item that sorts before it, so that a sorted list stays so. */
static const gt_value *with_item(gt_arena *arena, const gt_value *list, const char *reference)
{
    size_t place = gt_value_count(list);
    while (place > 0 && strcmp(gt_value_str(gt_value_at(list, place - 1)).data, reference) > 0)
        place--;
    gt_value *items = gt_new_list(arena);
    for (size_t i = 0; i <= gt_value_count(list); i++) {
        if (i == place)
            gt_push_text(items, reference);
        gt_push(items, gt_value_at(list, i));
    }
    return items;
}

/* An item is a reference, or a mapping of one. */
static void drop_items(const gt_workspace *workspace, gt_value *document, const char *field,
                       const char *reference)
{
    const gt_value *list = gt_get(document, field);
    const gt_value *checked = gt_get(workspace->source.checked, field);
    gt_value *kept = gt_new_list(workspace->task.arena);
    for (size_t i = 0; i < gt_value_count(list); i++) {
        const gt_value *item = gt_value_at(checked, i);
        if (!gt_text_is(gt_value_text(item), reference) &&
            !gt_text_is(gt_get_text(item, "reference"), reference))
            gt_push(kept, gt_value_at(list, i));
    }
    if (gt_value_count(kept) < gt_value_count(list))
        gt_put(document, field, kept);
}

static gt_status change_source(gt_workspace *workspace, const edit *change)
{
    gt_arena *arena = workspace->task.arena;
    const char *field = fields[change->list];
    gt_value *wanted = gt_value_clone(arena, workspace->source.typed);
    if (change->adds)
        gt_put(wanted, field, with_item(arena, gt_get(wanted, field), change->reference));
    else
        drop_items(workspace, wanted, field, change->reference);
    if (!change->adds && change->list == GT_WORKSPACE_APP_PACKS)
        drop_items(workspace, wanted, "app_pack_mappings", change->reference);
    GT_TRY(gt_arena_check(arena, workspace->task.error));
    return gt_bundle_yaml_change(workspace, wanted);
}

static gt_status drop_removed(gt_workspace *workspace, const edit *change,
                              const gt_declarations *before)
{
    const bool is_provider = change->list == GT_WORKSPACE_EXTENSION_PROVIDERS;
    for (size_t i = 0; i < before->count; i++) {
        const gt_declared *pack = &before->packs[i];
        if (pack->is_provider != is_provider || !gt_text_is(pack->reference, change->reference))
            continue;
        GT_TRY(gt_drop_copies(workspace, pack));
        /* A destination that two references contested may hold the bytes of either. */
        GT_EACH_ITEM (name, pack->destinations)
            gt_put_text(workspace->stale, gt_value_text(name), pack->reference);
    }
    return GT_OK;
}

static gt_status follow_up(gt_workspace *workspace, const edit *change,
                           const gt_declarations *before)
{
    GT_TRY(gt_claim_destinations(workspace));
    if (workspace->options.dry_run)
        return GT_OK;
    if (change->list == GT_WORKSPACE_CATALOGS) {
        GT_TRY(gt_workspace_update(workspace));
        return gt_lock_catalogs(workspace);
    }
    if (!change->adds)
        GT_TRY(drop_removed(workspace, change, before));
    return gt_workspace_update(workspace);
}

static const gt_value *describe(const gt_workspace *workspace, const edit *change,
                                const gt_value *before)
{
    gt_arena *arena = workspace->task.arena;
    const gt_draft *draft = &workspace->draft;
    const gt_value *after =
        gt_text_set(arena, gt_bundle_yaml_list(workspace, fields[change->list]));
    gt_value *report = gt_new_map(arena);
    gt_put_text(report, "root", draft->root);
    gt_put_text(report, "field", fields[change->list]);
    gt_put_text(report, "action", change->adds ? "add" : "remove");
    gt_put_text(report, "item", change->reference);
    gt_put_bool(report, "execute", !workspace->options.dry_run);
    gt_put_bool(report, "changed", !gt_value_equal(before, after));
    gt_put(report, "current_values", before);
    gt_put(report, "next_values", after);
    gt_value *writes = gt_put_list(report, "expected_file_writes");
    gt_push_text(writes, workspace->source.path);
    if (!workspace->options.dry_run) {
        gt_push_text(writes, workspace->lock.path);
        gt_push_text(writes, gt_draft_path(draft, "resolved/default.yaml"));
        gt_push_text(writes, gt_draft_path(draft, "state/resolved/default.yaml"));
    }
    return report;
}

static gt_status apply(gt_workspace *workspace, const edit *change, const gt_value **report)
{
    const gt_task *task = &workspace->task;
    if ((size_t)change->list >= GT_COUNT(fields))
        return gt_fail(task->error, GT_ERR_USAGE, "bundle.yaml has no such list");
    if (gt_is_blank(change->reference) || !gt_utf8_is_valid(gt_str_of(change->reference)))
        return gt_fail(task->error, GT_ERR_USAGE, "the reference is blank, or not UTF-8");
    GT_TRY(gt_workspace_load(workspace));

    const gt_declarations declared = workspace->declared;
    const gt_value *before =
        gt_text_set(task->arena, gt_bundle_yaml_list(workspace, fields[change->list]));
    if (gt_list_has_text(before, change->reference) != change->adds)
        GT_TRY(change_source(workspace, change));
    else if (!change->adds)
        gt_warn(task, "BUNDLE_NOT_LISTED", workspace->source.path, 0,
                "nothing in %s is spelt like that; give the reference as it stands there",
                fields[change->list]);
    GT_TRY(follow_up(workspace, change, &declared));
    *report = describe(workspace, change, before);
    return gt_workspace_commit(workspace);
}

gt_status gt_workspace_add(const char *root, gt_workspace_list list, const char *reference,
                           const gt_workspace_options *options, gt_arena *arena,
                           const gt_value **report, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task, apply(&workspace, &(edit){list, reference, true}, report));
}

gt_status gt_workspace_remove(const char *root, gt_workspace_list list, const char *reference,
                              const gt_workspace_options *options, gt_arena *arena,
                              const gt_value **report, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task, apply(&workspace, &(edit){list, reference, false}, report));
}
