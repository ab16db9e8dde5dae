/* Listing the files in flows/ and components/, and warning of those that are left out. */
#include "source/discover.h"
#include "base/io/slips.h"
#include "base/text/path.h"
#include "source/links.h"

gt_value *gt_positions_by(gt_arena *arena, const gt_value *list, const char *key)
{
    gt_value *positions = gt_new_map(arena);
    for (size_t i = 0; i < gt_value_count(list); i++) {
        const char *text = gt_get_text(gt_value_at(list, i), key);
        if (!gt_get(positions, text))
            gt_put_uint(positions, text, i);
    }
    return positions;
}

gt_status gt_discover(const gt_source *source, const char *folder, const gt_value *listed,
                      gt_source_file **files, size_t *count)
{
    const gt_folder *root = &source->folder;
    *count = 0;
    const char *path = gt_path_join(source->task->arena, root->path, folder);
    const gt_source_file directory = {folder, path, gt_file_lstat(path)};
    if (!gt_is_directory(path))
        return GT_OK;
    if (directory.info.kind == GT_FILE_SYMLINK &&
        !gt_link_may_reach(root, gt_real_path(source->task, path))) {
        gt_folder_warn_irregular(root, &directory);
        return GT_OK;
    }
    size_t found = 0;
    GT_TRY(gt_folder_list(root, folder, files, &found));

    for (size_t i = 0; i < found; i++) {
        gt_source_file file = (*files)[i];
        const char *base = gt_path_name(file.name);
        if (gt_starts_with(base, "._") || gt_starts_with(base, ".#"))
            continue; /* macOS and Emacs make these beside a file, with the same ending */
        if (gt_folder_leaves_out(root, &file))
            continue; /* gt_report_dropped refuses it if it is listed */
        if (file.target || gt_get(listed, file.name) || gt_list_has_text(root->outputs, file.name))
            GT_TRY(gt_folder_find(root, file.name, root->document.path, 0, &file));
        if (file.info.kind == GT_FILE_REGULAR || file.info.kind == GT_FILE_DIRECTORY)
            (*files)[(*count)++] = file;
        else if (file.info.kind != GT_FILE_MISSING)
            gt_folder_warn_irregular(root, &file);
    }
    return GT_OK;
}

bool gt_discover_takes(const gt_source *source, const gt_source_file *file, const char *ending)
{
    if ((source->options->compat ? gt_ends_with : gt_has_extension)(file->name, ending))
        return true;
    if (gt_nearly_ends_with(file->name, ending))
        gt_warn(source->task, "SOURCE_FILE_MISNAMED", file->path, 0,
                "left out: its name does not end in \"%s\"", ending);
    return false;
}

gt_status gt_report_dropped(const gt_source *source, const gt_value *item, const char *key,
                            const char *what)
{
    gt_source_file file;
    GT_TRY(gt_source_find(source, gt_get(item, key), &file));
    const bool exists = file.info.kind != GT_FILE_MISSING;
    gt_arena *arena = source->task->arena;
    const char *message =
        gt_format(arena, "the %s \"%s\" is left out: \"%s\" %s", what, gt_get_text(item, "id"),
                  file.name, exists ? "is not where an update looks" : "does not exist");
    const char *hint =
        exists ? gt_format(arena, "move it into %ss/, or build with --no-update", what) : NULL;
    gt_diagnose(source->task,
                &(gt_diagnostic){GT_SEVERITY_WARNING, "SOURCE_ITEM_DROPPED", message,
                                 source->folder.document.path, gt_value_line(item), hint});
    return GT_OK;
}
