/* Encodes ZIP headers and the directory. */
#include "archive/zip/zip_layout.h"

enum {
    VERSION_STORED = 10,
    VERSION_ZIP64 = 45,
    MADE_ON_UNIX = 3 << 8,
    DATE_1980 = 1 << 5 | 1,
    REGULAR_0644 = 0100644
};

static bool is_wide(uint64_t number)
{
    return number >= UINT32_MAX;
}

static size_t zip64_field_size(uint64_t size, uint64_t offset)
{
    const size_t numbers = (is_wide(size) ? 2U : 0U) + is_wide(offset);
    return numbers ? 4 + 8 * numbers : 0;
}

static unsigned version_of(const gt_zip_slot *slot)
{
    return zip64_field_size(slot->item->size, slot->start) ? VERSION_ZIP64 : VERSION_STORED;
}

/* `offset` is that of the local header in the directory, and 0 in the local header itself. */
static void put_fields(unsigned char **at, const gt_zip_slot *slot, uint64_t offset)
{
    const gt_item *item = slot->item;
    gt_zip_put(at, 2, version_of(slot));
    gt_zip_put(at, 2, gt_zip_needs_utf8_flag(item->name) ? GT_ZIP_FLAG_UTF8 : 0);
    gt_zip_put(at, 2, GT_ZIP_STORED);
    gt_zip_put(at, 2, 0); /* midnight */
    gt_zip_put(at, 2, DATE_1980);
    gt_zip_put(at, 4, slot->crc);
    gt_zip_put(at, 4, GT_MIN(item->size, UINT32_MAX));
    gt_zip_put(at, 4, GT_MIN(item->size, UINT32_MAX));
    gt_zip_put(at, 2, strlen(item->name));
    gt_zip_put(at, 2, zip64_field_size(item->size, offset));
}

static void put_name_and_extras(unsigned char **at, const gt_item *item, uint64_t offset)
{
    *at = mempcpy(*at, item->name, strlen(item->name));
    const size_t field_size = zip64_field_size(item->size, offset);
    if (!field_size)
        return;
    gt_zip_put(at, 2, GT_ZIP_EXTRA_ZIP64);
    gt_zip_put(at, 2, field_size - 4);
    if (is_wide(item->size)) {
        gt_zip_put(at, 8, item->size);
        gt_zip_put(at, 8, item->size);
    }
    if (is_wide(offset))
        gt_zip_put(at, 8, offset);
}

size_t gt_zip_local_size(const gt_item *item)
{
    return GT_ZIP_LOCAL_SIZE + strlen(item->name) + zip64_field_size(item->size, 0);
}

void gt_zip_put_local(unsigned char *at, const gt_zip_slot *slot)
{
    gt_zip_put(&at, 4, GT_ZIP_LOCAL_MAGIC);
    put_fields(&at, slot, 0);
    put_name_and_extras(&at, slot->item, 0);
}

static void put_central(unsigned char **at, const gt_zip_slot *slot)
{
    gt_zip_put(at, 4, GT_ZIP_CENTRAL_MAGIC);
    gt_zip_put(at, 2, MADE_ON_UNIX | version_of(slot));
    put_fields(at, slot, slot->start);
    gt_zip_put(at, 8, 0); /* comment, disk, internal attributes, DOS attributes */
    gt_zip_put(at, 2, REGULAR_0644);
    gt_zip_put(at, 4, GT_MIN(slot->start, UINT32_MAX));
    put_name_and_extras(at, slot->item, slot->start);
}

static void put_end64(unsigned char **at, uint64_t count, uint64_t start, uint64_t size)
{
    gt_zip_put(at, 4, GT_ZIP_END64_MAGIC);
    gt_zip_put(at, 8, GT_ZIP_END64_SIZE - 12);
    gt_zip_put(at, 2, VERSION_ZIP64);
    gt_zip_put(at, 2, VERSION_ZIP64);
    gt_zip_put(at, 8, 0); /* disks */
    gt_zip_put(at, 8, count);
    gt_zip_put(at, 8, count);
    gt_zip_put(at, 8, size);
    gt_zip_put(at, 8, start);

    gt_zip_put(at, 4, GT_ZIP_LOCATOR_MAGIC);
    gt_zip_put(at, 4, 0); /* disk */
    gt_zip_put(at, 8, start + size);
    gt_zip_put(at, 4, 1); /* number of disks */
}

static void put_end(unsigned char **at, uint64_t count, uint64_t start, uint64_t size)
{
    if (count > UINT16_MAX || is_wide(start) || is_wide(size))
        put_end64(at, count, start, size);
    gt_zip_put(at, 4, GT_ZIP_END_MAGIC);
    gt_zip_put(at, 4, 0); /* disks */
    gt_zip_put(at, 2, GT_MIN(count, UINT16_MAX));
    gt_zip_put(at, 2, GT_MIN(count, UINT16_MAX));
    gt_zip_put(at, 4, GT_MIN(size, UINT32_MAX));
    gt_zip_put(at, 4, GT_MIN(start, UINT32_MAX));
    gt_zip_put(at, 2, 0); /* comment */
}

gt_status gt_zip_write_directory(const gt_zip_slot *slots, size_t count, uint64_t start,
                                 const gt_output *output, gt_error *error)
{
    GT_AUTO_FREE unsigned char *buffer = malloc(GT_PIECE_SIZE + GT_ZIP_LARGEST_HEADER);
    if (!buffer)
        return gt_fail_memory(error);
    unsigned char *at = buffer;
    uint64_t offset = start;
    for (size_t i = 0; i < count; i++) {
        put_central(&at, &slots[i]);
        const size_t filled = (size_t)(at - buffer);
        if (filled >= GT_PIECE_SIZE) {
            GT_TRY(gt_output_write_at(output, buffer, filled, offset, error));
            offset += filled;
            at = buffer;
        }
    }
    put_end(&at, count, start, offset + (size_t)(at - buffer) - start);
    return gt_output_write_at(output, buffer, (size_t)(at - buffer), offset, error);
}
