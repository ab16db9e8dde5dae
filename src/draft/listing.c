/* Listing a folder as items. */
#include "draft/listing.h"

#include "base/buffer.h"
#include "base/io/stage.h"
#include "base/text/path.h"

static gt_status list_folder(const gt_task *task, const char *root, const char *folder,
                             gt_buffer *items)
{
    gt_file_info *children;
    size_t count;
    GT_TRY(gt_directory_list(task, *folder ? gt_path_join(task->arena, root, folder) : root,
                             &children, &count));
    for (const gt_file_info *child = children; count > 0; child++, count--) {
        if (gt_is_temporary_name(child->name))
            continue;
        const char *name = gt_path_join(task->arena, folder, child->name);
        const char *path = gt_path_join(task->arena, root, name);
        GT_TRY(gt_arena_check(task->arena, task->error));
        if (child->kind == GT_FILE_DIRECTORY) {
            GT_TRY(list_folder(task, root, name, items));
            continue;
        }
        if (child->kind != GT_FILE_REGULAR)
            return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "this is %s, and a bundle's folder holds only files",
                              child->kind == GT_FILE_SYMLINK ? "a symlink" : "a special file");
        const gt_item item = gt_item_of_file(name, NULL, path, child);
        gt_buffer_add(items, &item, sizeof item);
    }
    return gt_limit_check(task, GT_LIMIT_ENTRIES, GT_BUFFER_COUNT(items, gt_item), root);
}

gt_status gt_items_of_folder(const gt_task *task, const char *directory, gt_item **items,
                             size_t *count)
{
    GT_AUTO(gt_buffer) found = {0};
    GT_TRY(list_folder(task, directory, "", &found));
    GT_TRY(gt_buffer_check(&found, task->error));
    *count = GT_BUFFER_COUNT(&found, gt_item);
    *items = *count ? gt_arena_adopt(task->arena, GT_STEAL(found.data)) : NULL;
    return gt_arena_check(task->arena, task->error);
}
