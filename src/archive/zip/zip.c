/* ZIP as a gt_container. */
#include "archive/zip/zip_format.h"

static gt_status open_zip(const gt_task *task, gt_archive *archive)
{
    gt_zip_directory directory = {0};
    GT_TRY(gt_zip_read_directory(task, archive, &directory));
    GT_TRY(gt_archive_index(task, archive));
    GT_TRY(gt_zip_check_spellings(task, archive));
    return gt_zip_scan(task, archive, &directory);
}

gt_status gt_zip_peek(const gt_task *task, gt_archive *archive, const char *name, gt_str *bytes)
{
    gt_zip_directory directory = {0};
    GT_TRY(gt_zip_read_directory(task, archive, &directory));
    GT_TRY(gt_archive_index(task, archive));
    const gt_archive_entry *entry = gt_archive_find(archive, name);
    if (!entry)
        return GT_OK;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, entry->info.size, name));
    GT_AUTO_FREE unsigned char *buffer = malloc(GT_PIECE_SIZE);
    char *content = gt_arena_bytes(task->arena, entry->info.size), *end = content;
    if (!buffer || !content)
        return gt_fail_memory(task->error);
    gt_window header = {.input = &archive->input, .buffer = buffer, .capacity = GT_PIECE_SIZE};
    GT_TRY(gt_zip_check_local(&header, entry->detail, task->error));
    *bytes = (gt_str){content, entry->info.size};
    return gt_zip_stream(&archive->input, entry, gt_memory_sink, &end, task->error);
}

static gt_status stream_entry(const gt_archive *archive, gt_cursor *cursor,
                              const gt_archive_entry *entry, gt_sink sink, void *user,
                              gt_error *error)
{
    (void)cursor;
    return gt_zip_stream(&archive->input, entry, sink, user, error);
}

static gt_status rewrite_zip(const gt_task *task, const gt_archive *archive, gt_item *items,
                             size_t count, size_t head_count, gt_output *output)
{
    (void)head_count; /* the directory finds every entry at once */
    gt_item **order;
    GT_TRY(gt_items_sort(task, archive->input.name, items, count, &order));
    return gt_zip_write(task, order, count, NULL, output);
}

const gt_container gt_zip_container = {"zip", open_zip, stream_entry, rewrite_zip};
