/* ZIP as a gt_container. */
#include "archive/tar/tar_header.h"
#include "archive/zip/zip_format.h"

/* bsdtar prefers these two formats to ZIP, and finds them by bytes in the middle of a file. */
static gt_status check_no_second_format(const gt_input *input, gt_error *error)
{
    enum {
        DISC_MAGIC_AT = 32769
    };
    gt_tar_header header = {0};
    char disc_magic[5] = "";
    if (input->size >= sizeof header)
        GT_TRY(gt_input_read(input, &header, sizeof header, 0, error));
    if (input->size >= DISC_MAGIC_AT + sizeof disc_magic)
        GT_TRY(gt_input_read(input, disc_magic, sizeof disc_magic, DISC_MAGIC_AT, error));
    if (gt_tar_has_right_checksum(&header) || memcmp(disc_magic, "CD001", sizeof disc_magic) == 0)
        return gt_zip_fail(input, NULL, "it can also be read as a tar or a disc image", error);
    return GT_OK;
}

static gt_status open_zip(const gt_task *task, gt_archive *archive)
{
    gt_zip_directory directory = {0};
    GT_TRY(gt_zip_read_directory(task, archive, &directory));
    GT_TRY(gt_archive_index(task, archive));
    GT_TRY(gt_zip_check_spellings(task, archive));
    GT_TRY(check_no_second_format(&archive->input, task->error));
    return gt_zip_scan(task, archive, &directory);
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
