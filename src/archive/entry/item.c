/* Reading and checking what is about to be written. */
#include "archive/entry/item.h"

#include <errno.h>

#include "archive/entry/names.h"

static gt_status fail_changed(const gt_item *item, gt_error *error)
{
    const char *file = item->origin == GT_ITEM_FILE ? item->from.file.path : item->name;
    return gt_hint(
        gt_fail_at(error, GT_ERR_IO, file, 0, "the file changed while it was being packed"), error,
        "try again when nothing is writing to it");
}

gt_status gt_item_read(const gt_item *item, uint64_t offset, void *bytes, size_t size,
                       gt_error *error)
{
    if (item->origin != GT_ITEM_FILE) {
        if (size)
            memcpy(bytes, item->from.bytes + offset, size);
        return GT_OK;
    }
    const char *path = item->from.file.path;
    GT_AUTO_FD int fd = gt_os_open(GT_HERE, path, GT_OS_READ, 0);
    if (fd < 0)
        return errno == ENOENT ? fail_changed(item, error) : gt_fail_errno(error, "open", path);
    const gt_status read = gt_read_at(fd, bytes, size, offset, path, error);

    /* The file is examined after the read, so that a write during the read shows. */
    const gt_file_info now = gt_os_examine(fd, path);
    if (now.kind == GT_FILE_MISSING)
        return gt_fail_errno(error, "examine", path);
    if (now.kind != GT_FILE_REGULAR || now.size != item->size ||
        now.modified != item->from.file.modified)
        return fail_changed(item, error);
    return read;
}

gt_status gt_item_hash(const gt_item *item, gt_hasher *hasher, gt_error *error)
{
    gt_hasher_begin(hasher);
    GT_AUTO_FREE char *buffer = malloc(GT_PIECE_SIZE);
    if (!buffer)
        return gt_fail_memory(error);
    for (uint64_t piece = 0; piece < gt_piece_count(item->size); piece++) {
        const size_t size = gt_piece_size(item->size, piece);
        GT_TRY(gt_item_read(item, piece * GT_PIECE_SIZE, buffer, size, error));
        gt_hasher_add(hasher, buffer, size);
    }
    return GT_OK;
}

gt_status gt_item_set_digest(gt_item *item, const gt_hash *digest, gt_error *error)
{
    if (item->pinned && !gt_hash_equal(&item->digest, digest))
        return fail_changed(item, error);
    item->digest = *digest;
    return GT_OK;
}

gt_status gt_item_add_to_batch(gt_item *item, const void *bytes, gt_hash_batch *batch,
                               gt_error *error)
{
    const gt_str content = {bytes, item->size};
    if (item->pinned) {
        const gt_hash digest = gt_blake3(content);
        return gt_item_set_digest(item, &digest, error);
    }
    gt_hash_batch_add(batch, content, item->digest.bytes);
    return GT_OK;
}

static const char *name_of_item(const void *items, size_t position)
{
    return ((gt_item *const *)items)[position]->name;
}

static int compare_items(const void *a, const void *b)
{
    return strcmp(name_of_item(a, 0), name_of_item(b, 0));
}

gt_status gt_items_sort(const gt_task *task, const char *file, gt_item *items, size_t count,
                        gt_item ***sorted)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, count, file));
    gt_item **order = GT_NEW_ARRAY(task->arena, gt_item *, count);
    if (!order)
        return gt_fail_memory(task->error);
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        GT_TRY(gt_name_check(task, file, gt_str_of(items[i].name)));
        total = gt_add_capped(total, items[i].size);
        order[i] = &items[i];
    }
    GT_TRY(gt_limit_check(task, GT_LIMIT_UNPACKED_SIZE, total, file));
    qsort(order, count, sizeof(gt_item *), compare_items);
    *sorted = order;
    return gt_names_check_distinct(task, file, &(gt_names){order, count, name_of_item});
}
