/* Gets a built site from a folder or a repository. The caller's callback runs every program. */
#include "base/io/file.h"
#include "base/text/path.h"
#include "build/gui/gui.h"
#include "fetch/cache/fetcher.h"

static gt_status require_folder(const gt_task *task, const char *path, const char **real_path)
{
    *real_path = gt_is_directory(path) ? gt_real_path(task, path) : NULL;
    if (*real_path)
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_NOT_FOUND, path, 0, "there is no such folder");
}

static gt_status run(const gt_task *task, const gt_gui_options *options, const char *purpose,
                     const char *folder, const char *const *arguments)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    const gt_status status = options->run(options->user, folder, arguments, task->error);
    GT_TRY(gt_check_cancelled(task));
    if (status != GT_OK)
        gt_error_prefix(task->error, "cannot %s", purpose);
    return status;
}

static const char *install_command(gt_arena *arena, const char *folder)
{
    if (gt_is_file(gt_path_join(arena, folder, "pnpm-lock.yaml")))
        return "pnpm install";
    return gt_is_file(gt_path_join(arena, folder, "yarn.lock")) ? "yarn install" : "npm install";
}

static gt_status build_project(const gt_task *task, const gt_gui_options *options,
                               const char *folder, const char **site)
{
    gt_arena *arena = task->arena;
    if (options->package_folder)
        folder = gt_path_join(arena, folder, options->package_folder);
    GT_TRY(require_folder(task, folder, &folder));
    const char *install =
        options->install_command ? options->install_command : install_command(arena, folder);
    const char *build = options->build_command ? options->build_command : "npm run build";
    GT_TRY(run(task, options, "install the project's dependencies", folder,
               (const char *[]){"sh", "-c", install, NULL}));
    GT_TRY(
        run(task, options, "build the project", folder, (const char *[]){"sh", "-c", build, NULL}));

    const char *built = options->build_folder;
    if (!built)
        built = gt_is_directory(gt_path_join(arena, folder, "dist")) ? "dist" : "build";
    if (gt_is_directory(gt_path_join(arena, folder, built)))
        return require_folder(task, gt_path_join(arena, folder, built), site);
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID, "the project's build made no folder %s",
                           options->build_folder ? built : "dist or build"),
                   task->error, "name the folder of the built site with --build-dir");
}

gt_status gt_gui_find_site(const gt_task *task, const gt_gui_options *options, const char *scratch,
                           const char **site)
{
    if (!!options->assets_path + !!options->project_path + !!options->repository_url != 1)
        return gt_fail(task->error, GT_ERR_USAGE, "give one of --assets-dir, --dir and --repo-url");
    if (options->assets_path && options->package_folder)
        return gt_fail(task->error, GT_ERR_USAGE, "--package-dir does not apply to --assets-dir");
    if (options->assets_path)
        return require_folder(task, options->assets_path, site);

    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, task, options->fetch, NULL));
    if (fetcher.options.offline)
        return gt_hint(gt_fail(task->error, GT_ERR_NETWORK, "cannot build a project offline"),
                       task->error, "build it yourself, and pass --assets-dir");
    if (!options->run)
        return gt_fail(task->error, GT_ERR_USAGE, "building a project needs the `run` callback");
    if (options->project_path)
        return build_project(task, options, options->project_path, site);

    const char *clone = gt_path_join(task->arena, scratch, "repository");
    const char *branch = options->branch ? options->branch : "main";
    GT_TRY(run(task, options, "clone the repository", ".",
               (const char *[]){"git", "clone", "--depth", "1", "--branch", branch, "--",
                                options->repository_url, clone, NULL}));
    return build_project(task, options, clone, site);
}
