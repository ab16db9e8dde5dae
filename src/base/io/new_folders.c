/* Notes the folders that are made for an output, and removes those that stay empty. */
#include "base/io/new_folders.h"

#include "base/io/file.h"
#include "base/text/path.h"

void gt_new_folders_note(gt_new_folders *folders, gt_arena *arena, const char *path)
{
    const char *parent = gt_path_parent(arena, path);
    if (!parent[0] || gt_text_is(parent, path) || gt_file_lstat(parent).kind != GT_FILE_MISSING)
        return;
    gt_new_folders_note(folders, arena, parent);
    gt_buffer_add(&folders->paths, &parent, sizeof parent);
    if (folders->paths.failed)
        gt_arena_mark_failed(arena);
}

void gt_new_folders_release(gt_new_folders *folders)
{
    for (size_t i = GT_BUFFER_COUNT(&folders->paths, const char *); i > 0; i--)
        (void)gt_os_remove_empty_folder(GT_HERE,
                                        GT_BUFFER_ITEMS(&folders->paths, const char *)[i - 1]);
    gt_buffer_release(&folders->paths);
}
