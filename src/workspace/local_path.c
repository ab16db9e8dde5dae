/* Finding the file that a local reference names. */
#include "base/text/path.h"
#include "workspace/authoring.h"

static const char *find_place(const gt_workspace *workspace, const char *reference)
{
    gt_arena *arena = workspace->task.arena;
    const char *typed = gt_reference_path(arena, reference);
    if (!typed)
        return NULL;
    const char *const roots[] = {workspace->draft.root, workspace->other_roots[0],
                                 workspace->other_roots[1]};
    for (size_t i = 0; i < GT_COUNT(roots) && roots[i]; i++) {
        const char *path = gt_path_join(arena, roots[i], typed);
        if (gt_file_stat(path).kind != GT_FILE_MISSING)
            return path;
    }
    return gt_path_join(arena, roots[0], typed);
}

/* A build leaves a pack in dist/, under the name of its source folder unless it is told another. */
static const char *find_built_pack(const gt_task *task, const char *folder)
{
    const char *dist = gt_path_join(task->arena, folder, "dist");
    const char *usual =
        gt_format(task->arena, "%s/%s.gtpack", dist, gt_path_name(gt_future_path(task, folder)));
    if (gt_is_file(usual))
        return usual;
    gt_file_info *files = NULL;
    size_t count = 0, found = 0;
    const gt_status status =
        gt_directory_list(&(gt_task){task->context, task->arena}, dist, &files, &count);
    if (status == GT_ERR_MEMORY)
        gt_arena_mark_failed(task->arena);
    if (status != GT_OK)
        return NULL;
    const char *name = NULL;
    for (size_t i = 0; i < count; i++)
        if (gt_ends_with(files[i].name, ".gtpack")) {
            name = files[i].name;
            found++;
        }
    return found == 1 ? gt_path_join(task->arena, dist, name) : NULL;
}

const char *gt_pack_in_folder(const gt_workspace *workspace, const char *reference)
{
    const char *path = find_place(workspace, reference);
    return path && gt_is_directory(path) ? find_built_pack(&workspace->task, path) : NULL;
}

const char *gt_local_path(const gt_workspace *workspace, const char *reference)
{
    const char *built = gt_pack_in_folder(workspace, reference);
    return built ? built : find_place(workspace, reference);
}
