/* Reads a ZIP's end records, which say where its directory is. */
#include "archive/zip/zip_format.h"

gt_status gt_zip_check_comment(gt_window *window, uint64_t offset, size_t size, gt_error *error)
{
    const unsigned char *comment = NULL;
    if (size)
        GT_TRY(gt_window_get(window, offset, size, &comment, error));
    for (size_t i = 0; i < size; i++)
        if (comment[i] < ' ' && comment[i] != '\t' && comment[i] != '\r' && comment[i] != '\n')
            return gt_zip_fail(window->input, NULL, "it has a comment that is not text", error);
    return GT_OK;
}

static gt_status fail_split(const gt_input *input, gt_error *error)
{
    return gt_zip_fail(input, NULL, "it is split over several files", error);
}

static const unsigned char *find_last_end_record(const unsigned char *tail, size_t size)
{
    for (size_t end = size; end >= GT_ZIP_END_SIZE; end--)
        if (memcmp(tail + end - GT_ZIP_END_SIZE, "PK\5\6", 4) == 0)
            return tail + end - GT_ZIP_END_SIZE;
    return NULL;
}

/* The end record is followed only by its comment, which is nearly always empty. */
static gt_status find_end(gt_window *window, uint64_t *end, gt_error *error)
{
    const gt_input *input = window->input;
    const size_t reaches[] = {GT_ZIP_LOCATOR_SIZE + GT_ZIP_END_SIZE, GT_ZIP_END_SIZE + UINT16_MAX};
    for (size_t i = 0; i < GT_COUNT(reaches); i++) {
        const size_t size = GT_MIN(input->size, reaches[i]);
        const unsigned char *tail;
        GT_TRY(gt_window_get(window, input->size - size, size, &tail, error));
        const unsigned char *record = find_last_end_record(tail, size);
        if (!record)
            continue;
        *end = input->size - size + (size_t)(record - tail);
        const unsigned char *at = record + GT_ZIP_END_SIZE - 2;
        const uint64_t file_end = *end + GT_ZIP_END_SIZE + gt_zip_take(&at, 2);
        if (file_end < input->size)
            return gt_zip_fail(input, NULL,
                               "it does not end with its end record: the file is cut short, or "
                               "has bytes appended",
                               error);
        if (file_end == input->size)
            return gt_zip_check_comment(window, *end + GT_ZIP_END_SIZE,
                                        file_end - *end - GT_ZIP_END_SIZE, error);
    }
    return gt_fail_cut_short(input, error);
}

/* If a ZIP64 record precedes the end record, takes its numbers and moves `*end` back to it. */
static gt_status read_end64(gt_window *window, uint64_t *end, gt_zip_extent *directory,
                            gt_error *error)
{
    if (*end < GT_ZIP_END64_SIZE + GT_ZIP_LOCATOR_SIZE)
        return GT_OK;
    const uint64_t locator = *end - GT_ZIP_LOCATOR_SIZE;
    const unsigned char *at;
    GT_TRY(gt_window_get(window, locator, GT_ZIP_LOCATOR_SIZE, &at, error));
    if (gt_zip_take(&at, 4) != GT_ZIP_LOCATOR_MAGIC)
        return GT_OK;
    const uint64_t disk = gt_zip_take(&at, 4);
    *end = gt_zip_take(&at, 8);
    if (disk != 0 || gt_zip_take(&at, 4) != 1)
        return fail_split(window->input, error);

    GT_TRY(gt_window_get(window, *end, GT_ZIP_END64_SIZE, &at, error));
    /* Python looks for the record just before the locator, so it may not be any longer. */
    if (gt_zip_take(&at, 4) != GT_ZIP_END64_MAGIC ||
        gt_zip_take(&at, 8) != GT_ZIP_END64_SIZE - 12 || *end + GT_ZIP_END64_SIZE != locator)
        return gt_zip_fail(window->input, NULL, "its ZIP64 end record is missing", error);
    at += 4; /* versions */
    const uint64_t disks = gt_zip_take(&at, 8), count_on_disk = gt_zip_take(&at, 8);
    gt_zip_extent wide;
    wide.count = gt_zip_take(&at, 8);
    wide.size = gt_zip_take(&at, 8);
    wide.start = gt_zip_take(&at, 8);
    if (disks != 0 || count_on_disk != wide.count)
        return fail_split(window->input, error);
    if ((directory->count != UINT16_MAX && directory->count != wide.count) ||
        (directory->size != UINT32_MAX && directory->size != wide.size) ||
        (directory->start != UINT32_MAX && directory->start != wide.start))
        return gt_zip_fail(window->input, NULL, "its two end records disagree", error);
    *directory = wide;
    return GT_OK;
}

gt_status gt_zip_locate_directory(gt_window *window, gt_zip_extent *directory, gt_error *error)
{
    uint64_t end = 0;
    GT_TRY(find_end(window, &end, error));
    const unsigned char *at;
    GT_TRY(gt_window_get(window, end, GT_ZIP_END_SIZE, &at, error));
    at += 4;
    const uint64_t disks = gt_zip_take(&at, 4), count_on_disk = gt_zip_take(&at, 2);
    directory->count = gt_zip_take(&at, 2);
    directory->size = gt_zip_take(&at, 4);
    directory->start = gt_zip_take(&at, 4);
    if (disks != 0 || count_on_disk != directory->count)
        return fail_split(window->input, error);

    GT_TRY(read_end64(window, &end, directory, error));
    if (gt_add_capped(directory->start, directory->size) != end ||
        directory->count > directory->size / GT_ZIP_CENTRAL_SIZE)
        return gt_zip_fail(window->input, NULL,
                           "its directory is not where the end record says: the file is cut "
                           "short or damaged",
                           error);
    return GT_OK;
}
