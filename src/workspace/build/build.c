/* From a workspace, or a normalized directory, to an artifact. */
#include "workspace/build/build.h"

#include "bundle/pins.h"
#include "bundle/reader.h"
#include "workspace/build/artifact.h"
#include "workspace/build/normalize.h"
#include "workspace/build/tenants.h"
#include "workspace/build/watch.h"

typedef struct product {
    const char *path;
    const gt_artifact_options *options;
    const char *signature_path;
    const gt_completion *last_check; /* optional */
    bool checks_pins;                /* no sync has held the packs to the lock */
} product;

static gt_status plan_outputs(gt_tree *tree, product *out)
{
    GT_TRY(gt_artifact_check(tree->draft->task, out->path, out->options, &out->signature_path));
    const char *detached = out->signature_path
                               ? out->signature_path
                               : gt_format(tree->draft->task->arena, "%s.sig", out->path);
    tree->outputs[0] = gt_draft_name_of(tree->draft, out->path);
    tree->outputs[1] = gt_draft_name_of(tree->draft, detached);
    return GT_OK;
}

/* Nothing is written that the reader would refuse, or in which `doctor` would find a secret. */
static gt_status vet(gt_workspace *workspace, const gt_tree *tree, const product *out)
{
    const gt_task *task = &workspace->task;
    gt_artifact_options options;
    GT_TRY(GT_OPTIONS_READ(&options, out->options, task->error));
    GT_TRY(gt_tree_check_secrets(tree, options.identity));
    GT_OWNED(gt_bundle) bundle = NULL;
    const gt_value *leaks = NULL;
    GT_TRY(gt_bundle_open_items(task, tree->draft->root, tree->items, tree->count, &bundle));
    if (out->checks_pins)
        GT_TRY(gt_bundle_check_pins(task, bundle));
    GT_TRY(gt_bundle_find_leaks(bundle, &task->context, task->arena, &leaks, task->error));
    const gt_value *leak = gt_value_at(leaks, 0);
    if (!leak) /* An export has no bundle.yaml, and its rules were reviewed when it was built. */
        return workspace->source.checked ? gt_review_tenants(workspace, bundle) : GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID,
                              gt_draft_path(tree->draft, gt_value_str(gt_get(leak, "path")).data),
                              0, "%s", gt_value_str(gt_get(leak, "message")).data),
                   task->error, "move it out of the folders that ship");
}

/* The draft is applied first, since it can be undone and the artifact cannot. */
static gt_status finish(gt_workspace *workspace, const gt_tree *tree, const product *out,
                        const char *directory, const gt_value **report)
{
    const gt_task *task = &workspace->task;
    gt_value *fields = gt_new_map(task->arena);
    gt_put_text(fields, "artifact_path", out->path);
    gt_put_text(fields, "build_dir", directory);
    gt_put_text(fields, "manifest_path",
                gt_format(task->arena, "%s%s" GT_BUNDLE_MANIFEST_FILE, directory,
                          gt_ends_with(directory, "/") ? "" : "/"));
    if (out->signature_path)
        gt_put_text(fields, "signature_path", out->signature_path);
    gt_put_bool(fields, "has_component_cache", false);
    *report = fields;
    if (workspace->options.dry_run)
        return GT_OK;
    GT_TRY(gt_draft_apply(&workspace->draft));
    GT_TRY(gt_artifact_write(task, out->path, tree->items, tree->count, out->options,
                             out->last_check));
    workspace->draft.kept = true;
    return GT_OK;
}

static gt_status check_copies(gt_workspace *workspace, const gt_declared *pack)
{
    const gt_task *task = &workspace->task;
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, gt_first_destination(pack), &copy));
    if (copy->kind == GT_FILE_REGULAR)
        return GT_OK;
    if (!pack->is_provider)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, workspace->source.path, 0,
                                  "the app pack \"%s\" is missing, and so is its copy %s",
                                  pack->reference, copy->item.name),
                       task->error, "a path counts from the workspace's root");
    gt_warn(task, "BUNDLE_PROVIDER_MISSING", workspace->source.path, 0,
            "the provider \"%s\" does not ship: there is no %s", pack->reference, copy->item.name);
    return GT_OK;
}

static gt_status check_source(const gt_workspace *workspace, const gt_file_id outputs[2],
                              const char *reference)
{
    const gt_task *task = &workspace->task;
    const char *path = gt_local_path(workspace, reference);
    const gt_file_id source = gt_file_identify(task, path);
    if (gt_file_id_equal(source, outputs[0]) || gt_file_id_equal(source, outputs[1]))
        return gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                          "this is a pack of the bundle, and cannot be an output too");
    return GT_OK;
}

static gt_status check_sources(const gt_workspace *workspace, const product *out)
{
    const gt_file_id outputs[] = {gt_file_identify(&workspace->task, out->path),
                                  gt_file_identify(&workspace->task, out->signature_path)};
    for (size_t i = 0; i < workspace->declared.count; i++)
        GT_TRY(check_source(workspace, outputs, workspace->declared.packs[i].reference));
    GT_EACH_MEMBER (agent, gt_get(workspace->source.checked, "agent_packs"))
        GT_TRY(check_source(workspace, outputs, gt_value_text(agent->value)));
    return GT_OK;
}

static gt_status check_packs(gt_workspace *workspace, const gt_tree *tree)
{
    for (size_t i = 0; i < workspace->declared.count; i++)
        GT_TRY(check_copies(workspace, &workspace->declared.packs[i]));

    for (size_t i = 0; i < tree->count; i++) {
        const char *name = tree->items[i].name;
        if (gt_bundle_file_is_pack(&(gt_bundle_file){name, GT_BUNDLE_REGULAR}) &&
            !gt_get(workspace->owners, name) && !gt_get(workspace->sources, name))
            gt_warn(&workspace->task, "BUNDLE_PACK_UNDECLARED",
                    gt_draft_path(&workspace->draft, name), 0,
                    "this pack ships, though bundle.yaml does not put it here; delete it if it is "
                    "left over");
    }
    return GT_OK;
}

static bool packs_share_an_id(const gt_workspace *workspace)
{
    gt_index seen = {0};
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_str key = gt_str_of(gt_copy_key(&workspace->declared.packs[i]));
        if (gt_index_add(&seen, workspace->task.arena, key, i) != i)
            return true;
    }
    return false;
}

/* A lock of another bundle is not taken over unasked: its digests and setup files may be wrong. */
static gt_status sync_for_build(gt_workspace *workspace)
{
    const gt_task *task = &workspace->task;
    const char *drift = workspace->lock.typed ? gt_lock_identity_drift(workspace) : NULL;
    if (drift)
        return gt_hint(
            gt_fail_at(task->error, GT_ERR_INVALID, workspace->lock.path, 0, "%s", drift),
            task->error, "run `greentic-bundle sync` to update the lock");
    GT_TRY(gt_lock_identify(workspace));
    GT_TRY(gt_workspace_place(workspace));
    /* Readers tell such packs apart by their order, so the lock must have that of bundle.yaml. */
    GT_TRY(gt_lock_list_packs(workspace, packs_share_an_id(workspace)));

    const gt_value *locked = gt_lock_items(workspace, "catalogs", "requested_ref");
    GT_EACH_ITEM (catalog, gt_bundle_yaml_list(workspace, "remote_catalogs"))
        if (!gt_get_str(locked, gt_value_str(catalog)))
            gt_warn(task, "BUNDLE_CATALOG_UNLOCKED", workspace->lock.path, 0,
                    "the catalog \"%s\" is not locked; \"sync\" locks it", gt_value_text(catalog));
    return GT_OK;
}

static gt_status choose_outputs(gt_workspace *workspace, gt_tree *tree, product *out)
{
    if (!out->path) {
        GT_TRY(gt_draft_make_folder(&workspace->draft, "dist"));
        out->path = gt_usual_artifact_path(workspace);
    }
    return plan_outputs(tree, out);
}

static gt_status ship(gt_workspace *workspace, gt_tree *tree, const product *out,
                      const gt_value **report)
{
    gt_draft *draft = &workspace->draft;
    GT_TRY(gt_tree_of_workspace(workspace, tree));
    GT_TRY(check_sources(workspace, out));
    GT_TRY(check_packs(workspace, tree));
    GT_TRY(vet(workspace, tree, out));

    const char *normalized = gt_format(workspace->task.arena, "state/build/%s/normalized",
                                       gt_get_text(workspace->source.checked, "bundle_id"));
    GT_TRY(gt_draft_put_tree(draft, normalized, tree->items, tree->count));
    return finish(workspace, tree, out, gt_draft_path(draft, normalized), report);
}

gt_status gt_build_synced(gt_workspace *workspace)
{
    GT_AUTO(gt_tree) tree = {&workspace->draft};
    product out = {0};
    const gt_value *report = NULL;
    GT_TRY(choose_outputs(workspace, &tree, &out));
    return ship(workspace, &tree, &out, &report);
}

static gt_status build(gt_workspace *workspace, product *out, const gt_value **report)
{
    GT_TRY(gt_workspace_load(workspace));
    GT_AUTO(gt_tree) tree = {&workspace->draft};
    GT_TRY(choose_outputs(workspace, &tree, out));
    GT_TRY(sync_for_build(workspace));
    return ship(workspace, &tree, out, report);
}

gt_status gt_workspace_build(const char *root, const char *output_path,
                             const gt_artifact_options *artifact,
                             const gt_workspace_options *options, gt_arena *arena,
                             const gt_value **report, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task,
                       build(&workspace, &(product){output_path, artifact}, report));
}

static gt_status export_tree(gt_workspace *workspace, product *out, const gt_value **report)
{
    if (!out->path)
        return gt_fail(workspace->task.error, GT_ERR_USAGE, "an export needs an output");
    GT_AUTO(gt_tree) tree = {&workspace->draft};
    GT_TRY(plan_outputs(&tree, out));
    GT_TRY(gt_tree_of_directory(&tree));
    gt_watch watch;
    GT_TRY(gt_watch_begin(&tree, &watch));
    const product checked = {out->path, out->options, out->signature_path,
                             &(gt_completion){gt_watch_check, &watch}, .checks_pins = true};
    GT_TRY(vet(workspace, &tree, &checked));
    return finish(workspace, &tree, &checked, workspace->draft.root, report);
}

gt_status gt_bundle_export(const char *directory, const char *output_path,
                           const gt_artifact_options *artifact, const gt_workspace_options *options,
                           gt_arena *arena, const gt_value **report, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, directory, options, arena, error));
    return gt_task_end(&workspace.task,
                       export_tree(&workspace, &(product){output_path, artifact}, report));
}
