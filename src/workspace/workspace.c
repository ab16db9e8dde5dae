/* Opening a workspace for a call, and syncing it. */
#include "base/text/path.h"
#include "workspace/authoring.h"

gt_status gt_workspace_begin(gt_workspace *workspace, const char *root,
                             const gt_workspace_options *options, gt_arena *arena, gt_error *error)
{
    GT_TRY(GT_OPTIONS_READ(&workspace->options, options, error));
    GT_TRY(gt_task_begin(&workspace->task, workspace->options.context, arena, error));
    GT_TRY(gt_fetcher_begin(&workspace->fetcher, &workspace->task, workspace->options.fetch, root));
    workspace->owners = gt_new_map(arena);
    workspace->sources = gt_new_map(arena);
    workspace->stale = gt_new_map(arena);
    workspace->digests = gt_new_map(arena);
    return workspace->options.dry_run ? gt_draft_open(&workspace->task, root, &workspace->draft)
                                      : gt_draft_begin(&workspace->task, root, &workspace->draft);
}

void gt_workspace_release(gt_workspace *workspace)
{
    gt_draft_release(&workspace->draft);
}

gt_status gt_workspace_load(gt_workspace *workspace)
{
    GT_TRY(gt_bundle_yaml_load(workspace));
    GT_TRY(gt_lock_load(workspace));
    return gt_lock_follow_copies(workspace);
}

gt_status gt_workspace_place(gt_workspace *workspace)
{
    GT_TRY(gt_claim_destinations(workspace));
    GT_TRY(gt_drop_unlisted(workspace));
    GT_TRY(gt_place_packs(workspace));
    GT_TRY(gt_check_pins(workspace));
    GT_TRY(gt_place_agents(workspace));
    GT_TRY(gt_drop_moved(workspace));
    return gt_resolve_access(workspace);
}

gt_status gt_workspace_update(gt_workspace *workspace)
{
    GT_TRY(gt_lock_identify(workspace));
    GT_TRY(gt_workspace_place(workspace));
    return gt_lock_list_packs(workspace, true);
}

gt_status gt_workspace_commit(gt_workspace *workspace)
{
    return workspace->options.dry_run ? GT_OK : gt_draft_commit(&workspace->draft);
}

const char *gt_usual_artifact_path(const gt_workspace *workspace)
{
    const char *id = gt_get_text(workspace->source.checked, "bundle_id");
    return gt_draft_path(&workspace->draft,
                         gt_format(workspace->task.arena, "dist/%s" GT_BUNDLE_EXTENSION, id));
}

static gt_status sync_all(gt_workspace *workspace, const gt_value **report)
{
    GT_TRY(gt_workspace_load(workspace));
    GT_TRY(gt_workspace_update(workspace));
    GT_TRY(gt_lock_catalogs(workspace));

    gt_value *fields = gt_new_map(workspace->task.arena);
    gt_put_text(fields, "root", workspace->draft.root);
    gt_put_bool(fields, "execute", !workspace->options.dry_run);
    gt_value *written = gt_put_list(fields, "writes"), *removed = gt_put_list(fields, "removals");
    GT_EACH_DRAFT_FILE (file, &workspace->draft)
        if (file->changed && file->kind != GT_FILE_DIRECTORY)
            gt_push_text(file->kind == GT_FILE_MISSING ? removed : written, file->item.name);
    *report = fields;
    return gt_workspace_commit(workspace);
}

gt_status gt_workspace_sync(const char *root, const gt_workspace_options *options, gt_arena *arena,
                            const gt_value **report, gt_error *error)
{
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task, sync_all(&workspace, report));
}

bool gt_is_workspace(const char *path)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    /* A workspace that an artifact was unpacked into has both kinds of lock. */
    return arena && gt_is_file(gt_path_join(arena, path, GT_BUNDLE_SOURCE_FILE)) &&
           (gt_is_file(gt_path_join(arena, path, GT_BUNDLE_LOCK_FILE)) ||
            !gt_is_file(gt_path_join(arena, path, GT_BUNDLE_MANIFEST_FILE)));
}
