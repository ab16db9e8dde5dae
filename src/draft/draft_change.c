/* Recording changes in a draft, and leaving out those that change nothing. */
#include "base/pool.h"
#include "base/text/path.h"
#include "draft/draft.h"
#include "draft/listing.h"

enum {
    PIECE_SIZE = 128 << 10
};

typedef struct pair {
    const gt_item *left, *right;
} pair;

static gt_status compare_piece(gt_worker *worker, size_t job, void *shared)
{
    const pair *items = shared;
    const uint64_t offset = (uint64_t)job * PIECE_SIZE;
    const size_t size = (size_t)GT_MIN(items->left->size - offset, (uint64_t)PIECE_SIZE);
    unsigned char *left = worker->scratch, *right = left + size;
    GT_TRY(gt_item_read(items->left, offset, left, size, NULL));
    GT_TRY(gt_item_read(items->right, offset, right, size, NULL));
    return memcmp(left, right, size) == 0 ? gt_worker_advance(worker, size) : GT_ERR_DAMAGED;
}

bool gt_have_same_bytes(const gt_task *task, const gt_item *left, const gt_item *right)
{
    const uint64_t size = left->size;
    if (size != right->size || size == 0)
        return size == right->size;
    const gt_work work = {
        .job_count = (size_t)((size - 1) / PIECE_SIZE + 1),
        .run = compare_piece,
        .shared = &(pair){left, right},
        .scratch_size = 2 * (size_t)GT_MIN(size, (uint64_t)PIECE_SIZE),
        .total = size,
    };
    const gt_status status = gt_run_parallel(task, &work);
    if (status == GT_ERR_MEMORY)
        gt_arena_mark_failed(task->arena);
    return status == GT_OK;
}

/* Finds a name that is free or of this kind, and makes the folders above it. */
static gt_status prepare(gt_draft *draft, const char *name, gt_file_kind kind, gt_draft_file **file)
{
    GT_TRY(gt_draft_find(draft, name, file));
    const gt_file_kind found = (*file)->found;
    const bool replaces_link = found == GT_FILE_SYMLINK && kind == GT_FILE_REGULAR;
    if (found != GT_FILE_MISSING && found != kind && !replaces_link)
        return gt_fail_at(draft->task->error, GT_ERR_EXISTS, gt_draft_path(draft, name), 0,
                          "a %s belongs here, but something else is in the way",
                          kind == GT_FILE_DIRECTORY ? "folder" : "file");
    if ((*file)->kind != GT_FILE_MISSING || !strchr(name, '/'))
        return GT_OK;
    return gt_draft_make_folder(draft, gt_path_parent(draft->task->arena, name));
}

gt_status gt_draft_make_folder(gt_draft *draft, const char *name)
{
    gt_draft_file *folder = NULL;
    GT_TRY(prepare(draft, name, GT_FILE_DIRECTORY, &folder));
    folder->changed |= folder->kind == GT_FILE_MISSING;
    folder->kind = GT_FILE_DIRECTORY;
    return GT_OK;
}

static gt_status put(gt_draft *draft, gt_item item, bool precious)
{
    gt_draft_file *file = NULL;
    GT_TRY(prepare(draft, item.name, GT_FILE_REGULAR, &file));
    if (file->kind == GT_FILE_REGULAR && gt_have_same_bytes(draft->task, &file->item, &item)) {
        if (item.origin == GT_ITEM_BYTES)
            file->item = item; /* spares a second reading */
        return GT_OK;
    }
    file->item = item;
    file->kind = GT_FILE_REGULAR;
    file->changed = true;
    file->precious = precious;
    return GT_OK;
}

gt_status gt_draft_put(gt_draft *draft, gt_item item)
{
    return put(draft, item, false);
}

gt_status gt_draft_write(gt_draft *draft, const char *name, gt_str bytes)
{
    return put(draft, gt_item_of_bytes(name, NULL, bytes), false);
}

gt_status gt_draft_edit(gt_draft *draft, const char *name, gt_str bytes)
{
    return put(draft, gt_item_of_bytes(name, NULL, bytes), true);
}

static bool holds_already(const gt_task *task, const char *path, const gt_item *items, size_t count)
{
    gt_item *found = NULL, **sorted = NULL;
    size_t found_count = 0;
    if (gt_items_of_folder(task, path, &found, &found_count) != GT_OK || found_count != count ||
        gt_items_sort(task, path, found, count, &sorted) != GT_OK)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!gt_text_is(sorted[i]->name, items[i].name) || sorted[i]->size != items[i].size)
            return false;
    for (size_t i = 0; i < count; i++)
        if (!gt_have_same_bytes(task, sorted[i], &items[i]))
            return false;
    return true;
}

gt_status gt_draft_put_tree(gt_draft *draft, const char *name, const gt_item *items, size_t count)
{
    gt_draft_file *folder = NULL;
    GT_TRY(prepare(draft, name, GT_FILE_DIRECTORY, &folder));
    if (folder->found == GT_FILE_DIRECTORY &&
        holds_already(draft->task, gt_draft_path(draft, name), items, count))
        return GT_OK;
    folder->kind = GT_FILE_DIRECTORY;
    folder->changed = true;
    folder->tree = items;
    folder->tree_size = count;
    return GT_OK;
}

gt_status gt_draft_remove(gt_draft *draft, const char *name)
{
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(draft, name, &file));
    if (file->kind == GT_FILE_REGULAR) {
        file->kind = GT_FILE_MISSING;
        file->changed = file->found != GT_FILE_MISSING;
    }
    return GT_OK;
}

gt_status gt_draft_end_with(gt_draft *draft, const char *name)
{
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(draft, name, &file));
    draft->last = file;
    return GT_OK;
}
