/* Which of the files found in a source belong in a pack. */
#include "base/io/slips.h"
#include "base/io/stage.h"
#include "base/text/path.h"
#include "check/check.h"
#include "check/rules/secret_files.h"
#include "source/links.h"

bool gt_is_litter(const char *base)
{
    static const char *const names[] = {".DS_Store", "Thumbs.db", "desktop.ini", "Desktop.ini",
                                        "thumbs.db", "__MACOSX",  ".git",        NULL};
    static const char *const endings[] = {"~", ".bak", ".swp", ".swo", ":Zone.Identifier"};
    for (size_t i = 0; i < GT_COUNT(endings); i++)
        if (gt_has_extension(base, endings[i]))
            return true;
    return gt_text_in(base, names) || gt_starts_with(base, "._") || gt_starts_with(base, ".#") ||
           (base[0] == '#' && gt_ends_with(base, "#"));
}

/* A pack, or what a build that was killed had begun. */
static bool is_product(const gt_folder *folder, const gt_source_file *file)
{
    const char *base = gt_path_name(file->name);
    return gt_has_extension(base, ".gtpack") || gt_list_has_text(folder->outputs, file->name) ||
           gt_is_temporary_name(base) ||
           (file->target && gt_has_extension(file->target, ".gtpack"));
}

static bool is_bundle(const char *base)
{
    return gt_has_extension(base, ".gtbundle") || gt_has_extension(base, ".gtbundle.sig");
}

/* Whether the source lists `name`, or a folder above it. */
static bool is_listed(const gt_folder *folder, const char *name)
{
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++)
        if (gt_get_str(folder->allowed, (gt_str){name, (size_t)(slash - name)}))
            return true;
    return gt_get(folder->allowed, name) != NULL;
}

/* A bundle that holds this very pack would grow with each build, and a workspace's state may hold
 * secrets. But what lies under assets/, or is listed, was put there to be shipped. */
static bool admit_with_warning(const gt_folder *folder, const char *name, const char *what)
{
    const gt_task *task = folder->task;
    const bool admitted =
        folder->keep_litter || gt_starts_with(name, "assets/") || is_listed(folder, name);
    const char *message = gt_format(
        task->arena, admitted ? "packed, although this is %s" : "left out: this is %s", what);
    gt_diagnose(task,
                &(gt_diagnostic){GT_SEVERITY_WARNING, "SOURCE_HOLDS_BUNDLE", message,
                                 gt_path_join(task->arena, folder->path, name), 0,
                                 "keep bundles and their workspaces outside a pack's source"});
    return admitted;
}

/* What stands beside the bundle.yaml of a workspace, or of an unpacked bundle. */
static const char *const workspace_parts[] = {"bundle.lock.json",
                                              "bundle-lock.json",
                                              "bundle-manifest.json",
                                              "tenants",
                                              "resolved",
                                              "state",
                                              NULL};

static bool is_workspace(const gt_source_file *files, size_t count)
{
    bool has_document = false, has_part = false;
    for (size_t i = 0; i < count; i++)
        has_document |= gt_text_is(files[i].info.name, "bundle.yaml");
    for (size_t i = 0; has_document && i < count; i++)
        has_part |= gt_text_in(files[i].info.name, workspace_parts);
    return has_part;
}

bool gt_folder_admit_listing(const gt_folder *folder, const char *name, const gt_source_file *files,
                             size_t count)
{
    if (!is_workspace(files, count))
        return true;
    if (name[0])
        return admit_with_warning(folder, name, "a bundle's workspace or its unpacked files");
    gt_warn(folder->task, "SOURCE_HOLDS_BUNDLE", folder->path, 0,
            "the source is also a bundle's workspace, whose files are packed%s",
            folder->keep_litter ? "" : ", but for state/");
    return true;
}

/* Where one folder is both a source and a workspace. */
static bool is_workspace_state(const gt_folder *folder, const gt_source_file *file)
{
    return !folder->keep_litter && gt_text_is(file->name, "state") &&
           gt_is_file(gt_path_join(folder->task->arena, folder->path, "bundle.yaml"));
}

static void warn_secret(const gt_folder *folder, const gt_source_file *file, const char *message)
{
    const gt_task *task = folder->task;
    const char *hint = gt_format(task->arena, "to pack it, pass --allow-secret %s", file->name);
    gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_WARNING, "SOURCE_SECRET_LEFT_OUT", message,
                                       file->path, 0, hint});
}

static gt_status refuse_secret(const gt_source_file *file, const char *what, gt_error *error)
{
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file->path, 0,
                              "this is %s, and whoever has the pack could read it", what),
                   error, "move it out of assets/, or pass --allow-secret %s", file->name);
}

/* Files are compared, not names, since a link can give the file any name. */
static bool is_withheld(const gt_folder *folder, const gt_source_file *file)
{
    for (size_t i = 0; i < folder->withheld_count; i++)
        if (folder->withheld[i].device == file->info.device &&
            folder->withheld[i].inode == file->info.inode)
            return true;
    return false;
}

/* Sets `*what` to the kind of secret that a regular file is, or to NULL. */
static gt_status find_secret(const gt_folder *folder, const gt_source_file *file, const char **what)
{
    gt_error *error = folder->task->error;
    bool is_key = false;
    GT_TRY(gt_file_is_private_key(file->name, file->path, file->info.size, &is_key, error));
    if (!is_key && file->target)
        GT_TRY(gt_file_is_private_key(gt_path_name(file->target), file->path, file->info.size,
                                      &is_key, error));
    *what = is_key ? "a private key" : is_withheld(folder, file) ? "the signer's secret" : NULL;
    return GT_OK;
}

gt_status gt_folder_admit_target(const gt_folder *folder, const gt_source_file *file)
{
    if (file->info.kind != GT_FILE_REGULAR || gt_get(folder->allowed, file->name))
        return GT_OK;
    gt_error *error = folder->task->error;
    const char *what = "a file that usually holds secrets";
    if (!gt_is_secret_name(gt_path_name(file->target)))
        GT_TRY(find_secret(folder, file, &what));
    if (!what)
        return GT_OK;
    return gt_hint(
        gt_fail_at(error, GT_ERR_INVALID, file->path, 0, "this leads through a link to %s", what),
        error, "to pack it, pass --allow-secret %s", file->name);
}

static gt_status admit_unless_secret(const gt_folder *folder, const gt_source_file *file,
                                     bool *admitted)
{
    const gt_task *task = folder->task;
    const char *what = NULL;
    GT_TRY(find_secret(folder, file, &what));
    *admitted = !what;
    if (*admitted)
        return GT_OK;
    if (gt_starts_with(file->name, "assets/"))
        return gt_recover(task, refuse_secret(file, what, task->error), GT_CODE_SECRET_PACKED);
    warn_secret(folder, file, gt_format(task->arena, "left out: this is %s", what));
    return GT_OK;
}

void gt_folder_warn_irregular(const gt_folder *folder, const gt_source_file *file)
{
    gt_warn(folder->task, "SOURCE_NOT_A_FILE", file->path, 0, "left out: this is %s",
            file->info.kind == GT_FILE_SYMLINK ? "a symbolic link" : "a pipe or a device");
}

gt_status gt_folder_admit(const gt_folder *folder, const gt_source_file *file, bool *admitted)
{
    const char *base = gt_path_name(file->name);
    const bool is_directory = file->info.kind == GT_FILE_DIRECTORY;
    const bool is_hidden = base[0] == '.' && (is_directory || strchr(file->name, '/'));
    *admitted = false;
    if (gt_folder_leaves_out(folder, file) || (!is_directory && is_product(folder, file)))
        return GT_OK;
    if (file->info.kind == GT_FILE_REGULAR)
        gt_folder_warn_unread_ignore(folder, file);
    if (file->info.kind == GT_FILE_REGULAR && gt_get(folder->allowed, file->name)) {
        *admitted = true;
        return GT_OK;
    }
    if (!is_directory && gt_is_secret_name(base)) {
        warn_secret(folder, file, "left out: such a file usually holds secrets");
        return GT_OK;
    }
    if (is_hidden || (!folder->keep_litter && gt_is_litter(base)))
        return GT_OK;
    if (file->target && gt_link_leads_to_hidden(folder, file->target)) {
        gt_warn(folder->task, "SOURCE_SECRET_LEFT_OUT", file->path, 0,
                "left out: this links to a hidden file or folder, which may hold secrets");
        return GT_OK;
    }
    if (is_directory && is_workspace_state(folder, file))
        return GT_OK;
    if (file->info.kind == GT_FILE_REGULAR && is_bundle(base) &&
        !admit_with_warning(folder, file->name, "a bundle or its signature"))
        return GT_OK;
    if (file->info.kind == GT_FILE_REGULAR)
        return admit_unless_secret(folder, file, admitted);
    if (!is_directory)
        gt_folder_warn_irregular(folder, file);
    *admitted = is_directory;
    return GT_OK;
}
