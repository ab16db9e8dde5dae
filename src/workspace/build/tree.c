/* The three documents at the top of a workspace's normalized tree. */
#include "bundle/targets.h"
#include "value/codec/codec.h"
#include "workspace/build/normalize.h"
#include "workspace/resolved.h"

static gt_status add_json(gt_tree *tree, const char *name, const gt_value *document)
{
    gt_str text = {0};
    GT_TRY(gt_json_encode(tree->draft->task, document, GT_JSON_PRETTY | GT_JSON_NEWLINE, &text));
    gt_tree_add(tree, name, text);
    return GT_OK;
}

static gt_status add_target(const gt_task *task, const gt_item *file, gt_targets *targets)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task scratch = {task->context, arena, task->error};
    const gt_value *target = NULL;
    const gt_str text = {file->from.bytes, file->size};
    GT_TRY(gt_task_end(&scratch, gt_resolved_target(&scratch, file->name, text, &target)));
    if (target)
        gt_targets_add(targets, target);
    return gt_check_cancelled(task);
}

static gt_status list_resolved(const gt_tree *tree, gt_value *names, gt_targets *targets)
{
    for (const gt_item *item = tree->items; item < tree->items + tree->count; item++) {
        if (!gt_starts_with(item->name, "resolved/"))
            continue;
        gt_push_text(names, item->name);
        GT_TRY(add_target(tree->draft->task, item, targets));
    }
    return GT_OK;
}

static gt_status check_setup_files(gt_workspace *workspace, const gt_value *names)
{
    gt_error *error = workspace->task.error;
    GT_EACH_ITEM (name, names) {
        gt_draft_file *file = NULL;
        GT_TRY(gt_draft_find(&workspace->draft, gt_value_text(name), &file));
        if (file->kind != GT_FILE_REGULAR)
            return gt_hint(gt_fail_at(error, GT_ERR_INVALID, workspace->lock.path,
                                      gt_value_line(name), "the setup file \"%s\" does not exist",
                                      gt_value_text(name)),
                           error, "restore it, or take it out of setup_state_files");
    }
    return GT_OK;
}

/* The lists are the author's, with their order and their repeats. */
static gt_status add_manifest(gt_workspace *workspace, gt_tree *tree, const gt_value *setup_files)
{
    static const char *const lists[][2] = {
        {"app_packs", "app_packs"},         {"extension_providers", "extension_providers"},
        {"catalogs", "remote_catalogs"},    {"hooks", "hooks"},
        {"subscriptions", "subscriptions"}, {"capabilities", "capabilities"}};
    gt_arena *arena = workspace->task.arena;
    const gt_value *source = workspace->source.checked;
    const bool has_mode = !gt_value_is_none(gt_get(workspace->source.typed, "mode"));

    gt_value *manifest = gt_new_map(arena);
    gt_put_text(manifest, "format_version", GT_BUNDLE_FORMAT);
    gt_put(manifest, "bundle_id", gt_get(source, "bundle_id"));
    gt_put(manifest, "bundle_name", gt_get(source, "bundle_name"));
    gt_put(manifest, "requested_mode",
           has_mode ? gt_get(source, "mode") : gt_get(workspace->lock.checked, "requested_mode"));
    gt_put(manifest, "locale", gt_get(source, "locale"));
    gt_put_text(manifest, "artifact_extension", GT_BUNDLE_EXTENSION);
    gt_value *resolved_files = gt_put_list(manifest, "generated_resolved_files");
    gt_put(manifest, "generated_setup_files", gt_text_set(arena, setup_files));
    for (size_t i = 0; i < GT_COUNT(lists); i++)
        gt_put(manifest, lists[i][0], gt_get(source, lists[i][1]));
    gt_targets targets = gt_targets_begin(arena);
    GT_TRY(list_resolved(tree, resolved_files, &targets));
    gt_put(manifest, GT_BUNDLE_TARGETS_KEY, targets.list);
    return add_json(tree, GT_BUNDLE_MANIFEST_FILE, manifest);
}

/* A source folder may lie under packs/. Its pack ships as the copy alone, or a host would load it
 * twice. */
static const gt_value *list_folder_packs(const gt_workspace *workspace)
{
    gt_value *names = gt_new_map(workspace->task.arena);
    GT_EACH_MEMBER (source, workspace->sources)
        if (gt_pack_in_folder(workspace, gt_value_str(source->value).data))
            gt_put_shared(names, source->key, source->value);
    return names;
}

gt_status gt_tree_of_workspace(gt_workspace *workspace, gt_tree *tree)
{
    const gt_value *setup_files = gt_get(workspace->lock.checked, "setup_state_files");
    tree->left_out = list_folder_packs(workspace);
    GT_TRY(gt_tree_collect(tree, setup_files, workspace->lock.path));
    GT_TRY(check_setup_files(workspace, setup_files));

    gt_str source = {0};
    GT_TRY(gt_bundle_yaml_shipped(workspace, &source));
    gt_tree_add(tree, GT_BUNDLE_SOURCE_FILE, source);
    GT_TRY(add_json(tree, GT_BUNDLE_SHIPPED_LOCK_FILE, workspace->lock.checked));
    GT_TRY(gt_tree_finish(tree)); /* the manifest lists the resolved files in order */
    GT_TRY(add_manifest(workspace, tree, setup_files));
    return gt_tree_finish(tree);
}
