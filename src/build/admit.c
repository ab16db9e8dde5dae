/* Which of the files found in a source belong in a pack. */
#include <fnmatch.h>

#include "base/path.h"
#include "base/slips.h"
#include "build/folder.h"
#include "pack/check/check.h"
#include "pack/check/secret_files.h"

/* What file managers, editors and version control leave behind. */
static bool is_litter(const char *base)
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
           (base[0] == '.' && fnmatch(".gtpack-*.tmp", base, 0) == 0);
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

static gt_status admit_unless_secret(const gt_folder *folder, const gt_source_file *file,
                                     bool *admitted)
{
    const gt_task *task = folder->task;
    bool is_key = false;
    GT_TRY(gt_file_is_private_key(file->name, file->path, file->info.size, &is_key, task->error));
    *admitted = !is_key && !gt_list_has_text(folder->withheld, file->name);
    if (*admitted)
        return GT_OK;
    const char *what = is_key ? "a private key" : "the signer's secret";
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
    if (!is_directory && is_product(folder, file))
        return GT_OK;
    if (file->info.kind == GT_FILE_REGULAR && gt_get(folder->allowed, file->name)) {
        *admitted = true;
        return GT_OK;
    }
    if (!is_directory && gt_is_secret_name(base)) {
        warn_secret(folder, file, "left out: such a file usually holds secrets");
        return GT_OK;
    }
    if (is_hidden || (!folder->keep_litter && is_litter(base)))
        return GT_OK;
    if (file->info.kind == GT_FILE_REGULAR)
        return admit_unless_secret(folder, file, admitted);
    if (!is_directory)
        gt_folder_warn_irregular(folder, file);
    *admitted = is_directory;
    return GT_OK;
}
