/* ZIP's extra fields. Some rename an entry or change its type, and only for the readers that know
 * them. So we accept the few that ordinary writers add, each once and in its usual shape. */
#include "archive/zip/zip_format.h"

/* ZIP64: up to three numbers of eight bytes. */
static bool is_zip64(const unsigned char *data, size_t size)
{
    (void)data;
    return size % 8 == 0 && size <= 24;
}

/* Info-ZIP's name in UTF-8: a version, the CRC of the stored name, and the name. */
static bool is_unicode_name(const unsigned char *data, size_t size)
{
    return size > GT_ZIP_UNICODE_NAME_AT && data[0] == 1;
}

/* Flags, then one time for each flag. The directory's copy holds only the first time. */
static bool is_unix_times(const unsigned char *data, size_t size)
{
    return size && data[0] < 8 &&
           (size == 5 || size == 1 + 4 * (size_t)__builtin_popcount(data[0]));
}

/* NTFS: four reserved bytes, then one tag that holds three times. */
static bool is_ntfs_times(const unsigned char *data, size_t size)
{
    return size == 32 && memcmp(data, "\0\0\0\0\1\0\x18\0", 8) == 0;
}

/* Two times, and in the local header a user and a group. macOS writes this field. */
static bool is_times_and_owner(const unsigned char *data, size_t size)
{
    (void)data;
    return size == 8 || size == 12;
}

/* A user and a group of two bytes each, or nothing. */
static bool is_short_owner(const unsigned char *data, size_t size)
{
    (void)data;
    return size == 0 || size == 4;
}

/* A version, then a user and a group that each start with their size. */
static bool is_owner(const unsigned char *data, size_t size)
{
    if (size == 0)
        return true;
    if (size < 3 || data[0] != 1 || data[1] > 8 || size < 3U + data[1])
        return false;
    const size_t group_size = data[2 + data[1]];
    return group_size <= 8 && size == 3 + data[1] + group_size;
}

/* Java marks its first entry with an empty field. */
static bool is_java_mark(const unsigned char *data, size_t size)
{
    (void)data;
    return size == 0;
}

/* Info-ZIP on Windows adds the file's access list, which other systems ignore. */
static bool is_access_list(const unsigned char *data, size_t size)
{
    (void)data;
    return size >= 4 && size <= 1024;
}

static const struct {
    unsigned id;
    bool (*has_shape)(const unsigned char *data, size_t size);
} accepted[] = {
    {GT_ZIP_EXTRA_ZIP64, is_zip64},
    {GT_ZIP_EXTRA_UNICODE_NAME, is_unicode_name},
    {0x5455, is_unix_times},
    {0x000A, is_ntfs_times},
    {0x5855, is_times_and_owner},
    {0x7855, is_short_owner},
    {0x7875, is_owner},
    {0xCAFE, is_java_mark},
    {0x4453, is_access_list},
};

const char *gt_zip_read_extras(gt_str bytes, gt_zip_extras *extras)
{
    *extras = (gt_zip_extras){0};
    for (unsigned seen = 0; bytes.size;) {
        const unsigned char *at = (const unsigned char *)bytes.data;
        if (bytes.size < 4)
            return "has stray bytes after its extra fields";
        const uint64_t id = gt_zip_take(&at, 2);
        const size_t size = gt_zip_take(&at, 2);
        size_t row = 0;
        while (row < GT_COUNT(accepted) && accepted[row].id != id)
            row++;
        if (row == GT_COUNT(accepted))
            return "has an unknown extra field, which could change its name or type";
        if (seen & 1U << row)
            return "has the same extra field twice";
        if (size > bytes.size - 4 || !accepted[row].has_shape(at, size))
            return "has a malformed extra field";
        seen |= 1U << row;
        if (id == GT_ZIP_EXTRA_ZIP64)
            extras->zip64 = (gt_str){(const char *)at, size};
        if (id == GT_ZIP_EXTRA_UNICODE_NAME)
            extras->unicode_name = (gt_str){(const char *)at, size};
        bytes = gt_str_skip(bytes, 4 + size);
    }
    return NULL;
}

static uint64_t number_at(gt_str field, size_t position)
{
    const unsigned char *at = (const unsigned char *)field.data + 8 * position;
    return gt_zip_take(&at, 8);
}

bool gt_zip_widen(gt_zip_fields *fields, uint64_t *offset, gt_str zip64)
{
    uint64_t *const numbers[] = {&fields->size, &fields->stored_size, offset};
    const size_t count = offset ? 3 : 2, given = zip64.size / 8;
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        if (*numbers[i] != UINT32_MAX)
            continue;
        if (taken == given)
            return false;
        *numbers[i] = number_at(zip64, taken++);
    }
    /* Some readers take a longer field by position, so that reading must give the same numbers. */
    for (size_t i = 0; taken != given && i < given; i++)
        if (i == count || number_at(zip64, i) != *numbers[i])
            return false;
    return true;
}
