/* Looking at a workspace without changing it. */
#include "bundle/reader.h"
#include "workspace/build/normalize.h"

static gt_status begin(gt_workspace *workspace, const char *root, const gt_context *context,
                       gt_arena *arena, gt_error *error)
{
    const gt_workspace_options options = {sizeof options, context, .dry_run = true};
    return gt_workspace_begin(workspace, root, &options, arena, error);
}

static gt_status load_lock(gt_workspace *workspace)
{
    gt_error *error = workspace->task.error;
    GT_TRY(gt_lock_load(workspace));
    if (workspace->lock.typed)
        return GT_OK;
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, workspace->lock.path, 0, "there is no lock"),
                   error, "run `greentic-bundle sync` to make it");
}

static gt_status open_tree(gt_workspace *workspace, gt_bundle **bundle)
{
    GT_AUTO(gt_tree) tree = {&workspace->draft};
    GT_TRY(gt_resolve_access(workspace));
    GT_TRY(gt_tree_of_workspace(workspace, &tree));
    return gt_bundle_open_items(&workspace->task, workspace->draft.root, tree.items, tree.count,
                                bundle);
}

static gt_status open_workspace(gt_workspace *workspace, gt_bundle **bundle)
{
    GT_TRY(gt_bundle_yaml_load(workspace));
    GT_TRY(load_lock(workspace));
    return open_tree(workspace, bundle);
}

/* The bundle borrows from `arena`. */
static gt_status open_in(gt_arena *arena, const char *root, const gt_context *context,
                         gt_bundle **bundle, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_OWNED(gt_bundle) opened = NULL;
    GT_TRY(begin(&workspace, root, context, arena, error));
    GT_TRY(gt_task_end(&workspace.task, open_workspace(&workspace, &opened)));
    *bundle = GT_STEAL(opened);
    return GT_OK;
}

gt_status gt_workspace_open(const char *root, const gt_context *context, gt_bundle **bundle,
                            gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, error));
    *bundle = NULL;
    GT_TRY(open_in(arena, root, context, bundle, error));
    gt_bundle_absorb(*bundle, GT_STEAL(arena));
    return GT_OK;
}

static gt_status check_drift(gt_workspace *workspace)
{
    const char *drift = gt_lock_drift(workspace);
    if (drift)
        return gt_fail(workspace->task.error, GT_ERR_INVALID, "%s; run \"sync\"", drift);
    GT_TRY(gt_claim_destinations(workspace));
    return gt_check_pins(workspace);
}

static const char *describe(gt_arena *arena, const gt_error *error)
{
    if (error->line)
        return gt_format(arena, "%s:%u: %s", error->file, error->line, error->message);
    return gt_format(arena, "%s%s%s", error->file, *error->file ? ": " : "", error->message);
}

/* A fault of the workspace is a finding. Any other failure is the call's. */
static gt_status record(const gt_task *task, gt_value *checks, const char *name, gt_status status)
{
    if (status != GT_OK && status != GT_ERR_INVALID && status != GT_ERR_DAMAGED)
        return status;
    gt_value *check = gt_push_map(checks);
    gt_put_text(check, "name", name);
    gt_put_bool(check, "ok", status == GT_OK);
    if (status != GT_OK)
        gt_put_text(check, "details", describe(task->arena, task->error));
    else if (gt_text_is(name, "reader validation"))
        gt_put_text(check, "details", "workspace manifest/lock satisfy reader contract");
    return GT_OK;
}

static gt_status check_all(gt_workspace *workspace, gt_value *checks, gt_bundle **bundle)
{
    const gt_task *task = &workspace->task;
    gt_status status = gt_bundle_yaml_load(workspace);
    GT_TRY(record(task, checks, GT_BUNDLE_SOURCE_FILE, status));
    if (status != GT_OK)
        return GT_OK;
    status = load_lock(workspace);
    GT_TRY(record(task, checks, GT_BUNDLE_LOCK_FILE, status));
    if (status != GT_OK)
        return GT_OK;
    GT_TRY(record(task, checks, "lock drift", check_drift(workspace)));
    return record(task, checks, "reader validation", open_tree(workspace, bundle));
}

/* The checks are in `arena`, and the bundle borrows from it. */
static gt_status check_in(gt_arena *arena, const char *root, const gt_context *context,
                          gt_value *checks, gt_bundle **bundle, gt_error *error)
{
    GT_TRY(gt_arena_check(arena, error));
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(begin(&workspace, root, context, arena, error));
    return gt_task_end(&workspace.task, check_all(&workspace, checks, bundle));
}

gt_status gt_workspace_check(const char *root, const gt_context *context, gt_arena *arena,
                             const gt_value **checks, gt_bundle **bundle, gt_error *error)
{
    gt_error fault = {0};
    GT_OWNED(gt_arena) own = gt_arena_new();
    GT_OWNED(gt_bundle) opened = *bundle = NULL;
    gt_value *list = gt_new_list(own);
    const gt_status status = check_in(own, root, context, list, &opened, &fault);
    if (status != GT_OK) {
        if (error)
            *error = fault;
        return status;
    }
    *checks = gt_value_copy(arena, list);
    GT_TRY(gt_arena_check(arena, error));
    if (opened)
        gt_bundle_absorb(opened, GT_STEAL(own));
    *bundle = GT_STEAL(opened);
    return GT_OK;
}
