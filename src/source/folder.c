/* Finding a source's document, and the files that it names. */
#include "source/folder.h"

#include "base/io/slips.h"
#include "base/text/path.h"
#include "base/text/text.h"
#include "source/links.h"

static const char *const documents[] = {"pack.yaml", "pack.yml", "pack.toml", NULL};

const char *gt_folder_name_of(const gt_folder *folder, const char *path)
{
    gt_arena *arena = folder->task->arena;
    const char *parent = gt_path_within(folder->real_path,
                                        gt_future_path(folder->task, gt_path_parent(arena, path)));
    return parent ? gt_path_join(arena, parent, gt_path_name(path)) : NULL;
}

void gt_folder_add_output(gt_folder *folder, const char *path)
{
    const char *name = path ? gt_folder_name_of(folder, path) : NULL;
    if (name)
        gt_push_text(folder->outputs, name);
}

void gt_folder_withhold(gt_folder *folder, const char *path)
{
    if (path && gt_is_file(path) && folder->withheld_count < GT_COUNT(folder->withheld))
        folder->withheld[folder->withheld_count++] = gt_file_stat(path);
}

static bool has_file(const gt_folder *folder, const char *name)
{
    return gt_file_lstat(gt_path_join(folder->task->arena, folder->path, name)).kind !=
           GT_FILE_MISSING;
}

static gt_status fail_no_document(const gt_folder *folder)
{
    gt_error *error = folder->task->error;
    const gt_status failure =
        gt_fail_at(error, GT_ERR_NOT_FOUND, folder->path, 0, "this folder has no pack.yaml");
    for (const char *const *name = documents; *name; name++) {
        const char *found = gt_find_misnamed(folder->task, folder->path, *name);
        if (found)
            return gt_hint(failure, error, "rename %s to %s", found, *name);
    }
    return gt_hint(failure, error, "%s",
                   has_file(folder, "bundle.yaml") ? "it is a workspace: use greentic-bundle"
                                                   : "start a source with `greentic-pack new DIR`");
}

static gt_status find_document(gt_folder *folder)
{
    gt_error *error = folder->task->error;
    const char *yaml = has_file(folder, "pack.yaml")  ? "pack.yaml"
                       : has_file(folder, "pack.yml") ? "pack.yml"
                                                      : NULL;
    const bool has_toml = has_file(folder, "pack.toml");
    if (yaml && has_toml)
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, folder->path, 0,
                                  "both %s and pack.toml are here: which is the source?", yaml),
                       error, "remove or rename the other one");
    if (!yaml && !has_toml)
        return fail_no_document(folder);
    folder->form = yaml ? GT_FORM_YAML : GT_FORM_TOML;
    return gt_folder_require(folder, yaml ? yaml : "pack.toml", folder->path, 0, &folder->document);
}

gt_status gt_folder_open(const gt_task *task, const char *path, gt_folder *folder)
{
    if (gt_is_file(path)) {
        if (!gt_text_in(gt_path_name(path), documents))
            return gt_hint(gt_fail_at(task->error, GT_ERR_WRONG_KIND, path, 0,
                                      "this is a file, not a source folder"),
                           task->error,
                           "name the folder with pack.yaml; `greentic-pack doctor` checks a pack");
        path = gt_path_parent(task->arena, path);
    }
    *folder = (gt_folder){.task = task,
                          .path = path,
                          .outputs = gt_new_list(task->arena),
                          .allowed = gt_new_map(task->arena)};
    folder->real_path = gt_real_path(task, path);
    if (!folder->real_path)
        return gt_fail_errno(task->error, "open the source folder", path);
    folder->reach = gt_link_reach(task->arena, folder->real_path);
    return find_document(folder);
}

gt_status gt_folder_list(const gt_folder *folder, const char *name, gt_source_file **files,
                         size_t *count)
{
    const gt_task *task = folder->task;
    const char *path = gt_path_join(task->arena, folder->path, name);
    gt_file_info *found = NULL;
    GT_TRY(gt_check_cancelled(task));
    GT_TRY(gt_directory_list(task, path, &found, count));
    *files = GT_NEW_ARRAY(task->arena, gt_source_file, *count);
    if (!*files)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < *count; i++) {
        (*files)[i] = (gt_source_file){gt_path_join(task->arena, name, found[i].name),
                                       gt_path_join(task->arena, path, found[i].name), found[i]};
        if (found[i].kind == GT_FILE_SYMLINK && !folder->keep_litter)
            gt_link_follow(folder, name, &(*files)[i]);
    }
    return gt_arena_check(task->arena, task->error);
}

/* The name that exists and that macOS or Windows would take `name` for, or NULL. */
static const char *find_lookalike(const gt_folder *folder, const char *name)
{
    gt_arena *arena = folder->task->arena;
    const char *found = "";
    for (gt_str rest = gt_str_of(name), part; found && gt_str_split(&rest, '/', &part);) {
        const char *typed = gt_arena_str(arena, part);
        const char *parent = found;
        found = gt_path_join(arena, parent, typed);
        if (has_file(folder, found))
            continue;
        gt_source_file *files = NULL;
        size_t count = 0;
        if (gt_folder_list(folder, parent, &files, &count) != GT_OK)
            return NULL;
        const char *folded = gt_text_fold(arena, typed);
        found = NULL;
        for (size_t i = 0; i < count && !found; i++)
            if (gt_text_is(gt_text_fold(arena, files[i].info.name), folded))
                found = files[i].name;
    }
    return gt_text_is(found, name) ? NULL : found;
}

gt_status gt_folder_find(const gt_folder *folder, const char *name, const char *listed_in,
                         unsigned line, gt_source_file *file)
{
    const gt_task *task = folder->task;
    const char *path = gt_path_join(task->arena, folder->path, name);
    *file = (gt_source_file){name, path, gt_file_stat(path)};
    if (file->info.kind == GT_FILE_MISSING) {
        const char *lookalike = find_lookalike(folder, name);
        return lookalike ? gt_fail_at(task->error, GT_ERR_INVALID, listed_in, line,
                                      "\"%s\" does not exist, but \"%s\" does", name, lookalike)
                         : GT_OK;
    }
    GT_TRY(gt_folder_check_kept(folder, file, listed_in, line));
    const char *real_path = gt_real_path(task, path);
    if (!gt_link_may_reach(folder, real_path))
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, listed_in, line,
                                  "\"%s\" leads outside the source folder through a link", name),
                       task->error,
                       "copy the file into the source, or keep both in one git work tree");
    const char *real_name = gt_path_within(folder->real_path, real_path);
    if (real_name && gt_list_has_text(folder->outputs, real_name))
        return gt_fail_at(task->error, GT_ERR_USAGE, listed_in, line,
                          "\"%s\" is part of the source, and cannot be an output too", name);
    if (gt_text_is(real_name, name))
        return GT_OK;
    file->target = real_path;
    return gt_folder_admit_target(folder, file);
}

gt_status gt_folder_require(const gt_folder *folder, const char *name, const char *listed_in,
                            unsigned line, gt_source_file *file)
{
    GT_TRY(gt_folder_find(folder, name, listed_in, line, file));
    if (file->info.kind == GT_FILE_REGULAR)
        return GT_OK;
    return gt_fail_at(folder->task->error, GT_ERR_INVALID, listed_in, line, "\"%s\" %s", name,
                      file->info.kind == GT_FILE_MISSING     ? "does not exist"
                      : file->info.kind == GT_FILE_DIRECTORY ? "is a folder, not a file"
                                                             : "is a pipe or a device, not a file");
}

gt_status gt_folder_check_document(const gt_folder *folder)
{
    gt_source_file document;
    return gt_folder_require(folder, folder->document.name, folder->path, 0, &document);
}
