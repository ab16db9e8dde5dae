/* The directory is planned a second time, and the two plans are compared. */
#include "workspace/build/watch.h"

/* Tools that copy files keep sizes and times. They cannot keep the inode and its time of change. */
static gt_hash stamp_of(const gt_item *item)
{
    if (item->origin == GT_ITEM_BYTES)
        return gt_blake3((gt_str){item->from.bytes, item->size});
    const gt_file_info now = gt_file_lstat(item->from.file.path);
    const uint64_t facts[] = {item->size, (uint64_t)item->from.file.modified, now.inode,
                              (uint64_t)now.changed};
    return gt_blake3((gt_str){(const char *)facts, sizeof facts});
}

gt_status gt_watch_begin(const gt_tree *tree, gt_watch *watch)
{
    const gt_task *task = tree->draft->task;
    *watch = (gt_watch){tree, GT_NEW_ARRAY(task->arena, gt_hash, tree->count)};
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < tree->count; i++)
        watch->stamps[i] = stamp_of(&tree->items[i]);
    return GT_OK;
}

/* The name of the first file that differs, or NULL. Both trees are in order of names. */
static const char *find_change(const gt_watch *watch, const gt_tree *now)
{
    const gt_tree *then = watch->tree;
    size_t i = 0;
    for (; i < then->count && i < now->count; i++) {
        const int order = strcmp(then->items[i].name, now->items[i].name);
        const gt_hash stamp = stamp_of(&now->items[i]);
        if (order != 0 || !gt_hash_equal(&stamp, &watch->stamps[i]))
            return (order < 0 ? then : now)->items[i].name;
    }
    const gt_tree *longer = then->count > now->count ? then : now;
    return i < longer->count ? longer->items[i].name : NULL;
}

static gt_status compare(const gt_task *task, const gt_watch *watch)
{
    const gt_tree *then = watch->tree;
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_draft_open(task, then->draft->root, &draft));
    GT_AUTO(gt_tree) now = {&draft, {then->outputs[0], then->outputs[1]}};
    GT_TRY(gt_tree_of_directory(&now));
    const char *name = find_change(watch, &now);
    if (!name)
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_IO, gt_draft_path(&draft, name), 0,
                              "the folder changed while it was being exported"),
                   task->error, "try again when nothing is writing to it");
}

gt_status gt_watch_check(const gt_task *task, void *user)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, task->error));
    gt_task quiet = {task->context, arena, task->error};
    quiet.context.diagnose = NULL; /* the first plan has given the warnings */
    return gt_task_end(&quiet, compare(&quiet, user));
}
