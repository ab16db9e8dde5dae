/* ZIP headers: their common fields, and the check of a local one against the directory.
 *
 * Some readers trust the directory and others the local headers. Only where the two agree, and
 * nothing hides between entries, do all of them see the files that we verified. */
#include "archive/zip/zip_format.h"

gt_zip_fields gt_zip_take_fields(const unsigned char **at)
{
    gt_zip_fields fields;
    fields.version = (uint16_t)gt_zip_take(at, 2);
    fields.flags = (uint16_t)gt_zip_take(at, 2);
    fields.method = (uint16_t)gt_zip_take(at, 2);
    *at += 4; /* time and date */
    fields.crc = (uint32_t)gt_zip_take(at, 4);
    fields.stored_size = gt_zip_take(at, 4);
    fields.size = gt_zip_take(at, 4);
    fields.name_size = (uint16_t)gt_zip_take(at, 2);
    fields.extra_size = (uint16_t)gt_zip_take(at, 2);
    return fields;
}

bool gt_zip_is_known_system(unsigned version)
{
    enum {
        DOS = 0,
        UNIX = 3,
        NTFS = 10,
        NTFS_BY_INFO_ZIP = 11,
        VFAT = 14,
        MACOS = 19
    };
    const unsigned system = version >> 8;
    return system == DOS || system == UNIX || system == NTFS || system == NTFS_BY_INFO_ZIP ||
           system == VFAT || system == MACOS;
}

const char *gt_zip_fields_fault(const gt_zip_fields *fields)
{
    enum {
        NEWEST_VERSION = 46 /* unzip skips an entry that needs a later one */
    };
    if (fields->flags & GT_ZIP_FLAG_ENCRYPTED)
        return "is encrypted";
    if (fields->method != GT_ZIP_STORED && fields->method != GT_ZIP_DEFLATED)
        return "is compressed with a method other than deflate";
    if (fields->flags & ~(GT_ZIP_FLAGS_LEVEL | GT_ZIP_FLAG_DESCRIPTOR | GT_ZIP_FLAG_UTF8))
        return "has a flag that we do not know";
    if ((fields->version & UINT8_MAX) > NEWEST_VERSION || !gt_zip_is_known_system(fields->version))
        return "needs a version of ZIP that common readers lack";
    return NULL;
}

static bool fields_agree(const gt_zip_fields *local, const gt_zip_fields *central)
{
    const unsigned meaningful = GT_ZIP_FLAG_UTF8 | GT_ZIP_FLAG_DESCRIPTOR;
    /* With a descriptor, the local header may leave each number at zero. */
    const bool deferred = local->flags & GT_ZIP_FLAG_DESCRIPTOR;
    return !gt_zip_fields_fault(local) && local->method == central->method &&
           !((local->flags ^ central->flags) & meaningful) &&
           (local->crc == central->crc || (deferred && !local->crc)) &&
           (local->size == central->size || (deferred && !local->size)) &&
           (local->stored_size == central->stored_size || (deferred && !local->stored_size));
}

/* A reader that streams ends a stored entry at the first descriptor whose CRC fits the bytes
 * before it. So the entry's own bytes must not hold one. */
static gt_status check_no_early_descriptor(gt_window *window, const gt_zip_record *record,
                                           uint64_t start, gt_error *error)
{
    enum {
        LOOK_AHEAD = 7 /* the rest of a magic number and a CRC */
    };
    uint32_t crc = 0;
    for (uint64_t done = 0, step; done < record->fields.size; done += step) {
        step = GT_MIN(record->fields.size - done, window->capacity - LOOK_AHEAD);
        const unsigned char *bytes;
        GT_TRY(gt_window_get(window, start + done, step + LOOK_AHEAD, &bytes, error));
        const unsigned char *summed = bytes, *end = bytes + step;
        for (const unsigned char *at = bytes;
             at < end && (at = memmem(at, (size_t)(end - at) + 3, "PK\7\10", 4)); at++) {
            crc = gt_crc32(crc, summed, (size_t)(at - summed));
            summed = at;
            if (gt_zip_take(&(const unsigned char *){at + 4}, 4) == crc)
                return gt_zip_fail(window->input, record,
                                   "holds bytes that some readers take for its end", error);
        }
        crc = gt_crc32(crc, summed, (size_t)(end - summed));
    }
    return GT_OK;
}

/* A descriptor is a magic number, the CRC, and two sizes of `width` bytes each. */
static bool descriptor_agrees(const unsigned char *at, size_t width, const gt_zip_fields *central)
{
    return gt_zip_take(&at, 4) == GT_ZIP_DESCRIPTOR_MAGIC && gt_zip_take(&at, 4) == central->crc &&
           gt_zip_take(&at, width) == central->stored_size &&
           gt_zip_take(&at, width) == central->size;
}

/* `data` is where the entry's bytes start. `has_zip64` tells of the local header. */
static gt_status check_trailer(gt_window *window, const gt_zip_record *record, uint64_t data,
                               bool has_zip64, gt_error *error)
{
    const gt_zip_fields *fields = &record->fields;
    const uint64_t data_end = gt_add_capped(data, fields->stored_size);
    if (data_end > record->end)
        return gt_zip_fail(window->input, record, "overlaps what follows it", error);
    const size_t width =
        has_zip64 || GT_MAX(fields->size, fields->stored_size) >= UINT32_MAX ? 8 : 4;
    const size_t size = fields->flags & GT_ZIP_FLAG_DESCRIPTOR ? 8 + 2 * width : 0;
    if (record->end - data_end != size)
        return gt_zip_fail(window->input, record,
                           "is followed by bytes that the directory does not account for", error);
    if (!size)
        return GT_OK;
    const unsigned char *descriptor;
    GT_TRY(gt_window_get(window, data_end, size, &descriptor, error));
    if (!descriptor_agrees(descriptor, width, fields))
        return gt_zip_fail(window->input, record,
                           "has a data descriptor that disagrees with the directory", error);
    return fields->method == GT_ZIP_STORED ? check_no_early_descriptor(window, record, data, error)
                                           : GT_OK;
}

static bool names_agree(const gt_zip_record *record, gt_str stored_name, gt_str alias)
{
    return gt_str_equal(stored_name, (gt_str){record->stored_name, record->fields.name_size}) &&
           (!alias.data || record->has_alias) &&
           (!record->entry ||
            gt_zip_alias_agrees(record, alias, gt_str_of(record->entry->info.name)));
}

gt_status gt_zip_check_local(gt_window *window, const gt_zip_record *record, gt_error *error)
{
    const unsigned char *at;
    GT_TRY(gt_window_get(window, record->start, GT_ZIP_LOCAL_SIZE, &at, error));
    if (gt_zip_take(&at, 4) != GT_ZIP_LOCAL_MAGIC)
        return gt_zip_fail(window->input, record, "has no local header at its offset", error);
    gt_zip_fields local = gt_zip_take_fields(&at);

    const size_t variable_size = (size_t)local.name_size + local.extra_size;
    GT_TRY(gt_window_get(window, record->start + GT_ZIP_LOCAL_SIZE, variable_size, &at, error));
    const gt_str name = {(const char *)at, local.name_size};
    gt_zip_extras extras;
    const char *fault =
        gt_zip_read_extras((gt_str){name.data + name.size, local.extra_size}, &extras);
    if (fault)
        return gt_zip_fail(window->input, record, fault, error);
    if (!names_agree(record, name, extras.unicode_name) ||
        !gt_zip_widen(&local, NULL, extras.zip64) || !fields_agree(&local, &record->fields))
        return gt_zip_fail(window->input, record,
                           "has a local header that disagrees with the directory", error);

    const uint64_t data = record->start + GT_ZIP_LOCAL_SIZE + variable_size;
    if (record->entry) {
        record->entry->offset = data;
        record->entry->verbatim = record->fields.method == GT_ZIP_STORED;
    }
    return check_trailer(window, record, data, extras.zip64.data, error);
}
