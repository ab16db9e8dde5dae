/* ZIP's records and numbers, shared by the files that read and write them. */
#ifndef GT_ARCHIVE_ZIP_ZIP_FORMAT_H
#define GT_ARCHIVE_ZIP_ZIP_FORMAT_H

#include <endian.h>

#include "archive/entry/names.h"
#include "archive/zip/zip.h"

enum {
    GT_ZIP_LOCAL_MAGIC = 0x04034B50,
    GT_ZIP_CENTRAL_MAGIC = 0x02014B50,
    GT_ZIP_DESCRIPTOR_MAGIC = 0x08074B50,
    GT_ZIP_END_MAGIC = 0x06054B50,
    GT_ZIP_END64_MAGIC = 0x06064B50,
    GT_ZIP_LOCATOR_MAGIC = 0x07064B50,

    GT_ZIP_LOCAL_SIZE = 30,
    GT_ZIP_CENTRAL_SIZE = 46,
    GT_ZIP_END_SIZE = 22,
    GT_ZIP_END64_SIZE = 56,
    GT_ZIP_LOCATOR_SIZE = 20,

    GT_ZIP_STORED = 0,
    GT_ZIP_DEFLATED = 8,

    GT_ZIP_FLAG_ENCRYPTED = 1 << 0,
    GT_ZIP_FLAGS_LEVEL = 3 << 1,
    GT_ZIP_FLAG_DESCRIPTOR = 1 << 3,
    GT_ZIP_FLAG_UTF8 = 1 << 11,

    GT_ZIP_EXTRA_ZIP64 = 0x0001,
    GT_ZIP_EXTRA_UNICODE_NAME = 0x7075,
    GT_ZIP_UNICODE_NAME_AT = 5 /* in that field, after a version and a CRC */
};

/* Takes a little-endian number of `size` bytes from `*at`. */
static inline uint64_t gt_zip_take(const unsigned char **at, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, *at, size);
    *at += size;
    return le64toh(number);
}

static inline void gt_zip_put(unsigned char **at, size_t size, uint64_t number)
{
    number = htole64(number);
    *at = mempcpy(*at, &number, size);
}

/* The run of fields that a local and a central header have in common. */
typedef struct gt_zip_fields {
    uint16_t version, flags, method;
    uint32_t crc;
    uint64_t stored_size, size;
    uint16_t name_size, extra_size;
} gt_zip_fields;

/* One header of the central directory. Folders have one too, but no entry. */
typedef struct gt_zip_record {
    gt_zip_fields fields;
    const char *stored_name; /* `fields.name_size` bytes, as the archive spells it */
    uint64_t start, end;     /* from its local header up to whatever follows it */
    gt_archive_entry *entry;
    uint16_t made_by; /* the system in the high byte, and a version */
    bool has_alias;   /* a Unicode name field */
} gt_zip_record;

typedef struct gt_zip_directory {
    gt_zip_record *records; /* in the order of their offsets */
    size_t count;
} gt_zip_directory;

/* Takes the fields from "version needed" to "extra length". */
gt_zip_fields gt_zip_take_fields(const unsigned char **at);
/* Says what is wrong with the version, flags or method of a header; NULL if nothing is. */
const char *gt_zip_fields_fault(const gt_zip_fields *fields);
/* Whether the high byte of a version names a system whose file attributes we understand. */
bool gt_zip_is_known_system(unsigned version);

/* The extra fields that we use. The `data` of one that is absent is NULL. */
typedef struct gt_zip_extras {
    gt_str zip64, unicode_name;
} gt_zip_extras;

/* Reads a header's extra fields, and says what is wrong with them; NULL if nothing is. */
const char *gt_zip_read_extras(gt_str bytes, gt_zip_extras *extras);
/* Replaces the saturated sizes, and `offset` unless it is NULL, by those of the ZIP64 field. */
bool gt_zip_widen(gt_zip_fields *fields, uint64_t *offset, gt_str zip64);

bool gt_zip_needs_utf8_flag(const char *name);
/* The record's name in UTF-8. `alias` is its Unicode name field. */
gt_status gt_zip_decode_name(const gt_task *task, gt_archive *archive, const gt_zip_record *record,
                             gt_str alias, gt_str *name);
/* Whether the Unicode name field is absent, or belongs to this record and holds `name`. */
bool gt_zip_alias_agrees(const gt_zip_record *record, gt_str alias, gt_str name);
/* Notes an entry whose name another reader would spell as that of a second entry. */
gt_status gt_zip_check_spellings(const gt_task *task, gt_archive *archive);
/* Refuses names, in any order, that a ZIP cannot hold or that unzip would mix up. */
gt_status gt_zip_check_names_to_write(const gt_task *task, const gt_names *names);

/* GT_ERR_INVALID for a fault in the framing. `record` may be NULL. */
gt_status gt_zip_fail(const gt_input *input, const gt_zip_record *record, const char *fault,
                      gt_error *error);

/* Where the central directory is, and how many records it has. */
typedef struct gt_zip_extent {
    uint64_t start, size, count;
} gt_zip_extent;

/* Reads the end records. The window must take a comment of the largest size. */
gt_status gt_zip_locate_directory(gt_window *window, gt_zip_extent *directory, gt_error *error);
/* Refuses a comment that is not text, since it could hide the records of another archive. */
gt_status gt_zip_check_comment(gt_window *window, uint64_t offset, size_t size, gt_error *error);
gt_status gt_zip_read_directory(const gt_task *task, gt_archive *archive,
                                gt_zip_directory *directory);
/* Checks that the local header and descriptor agree with the record and leave no byte unaccounted
 * for, and sets the entry's offset. The window must take GT_PIECE_SIZE bytes. */
gt_status gt_zip_check_local(gt_window *window, const gt_zip_record *record, gt_error *error);
/* Checks every record's framing, and hashes every entry. */
gt_status gt_zip_scan(const gt_task *task, const gt_archive *archive,
                      const gt_zip_directory *directory);
/* Deflate data that is broken, or not of the declared size, is GT_ERR_DAMAGED. */
gt_status gt_zip_stream(const gt_input *input, const gt_archive_entry *entry, gt_sink sink,
                        void *user, gt_error *error);

uint32_t gt_crc32(uint32_t crc, const void *bytes, size_t size);

/* BLAKE3 and CRC-32 of the pieces of large entries, numbered by job. */
typedef struct gt_zip_sums {
    gt_hash *hashes;
    uint32_t *crcs;
} gt_zip_sums;

gt_status gt_zip_sums_make(const gt_task *task, size_t job_count, gt_zip_sums *sums);
void gt_zip_sums_add(const gt_zip_sums *sums, size_t job, gt_str bytes, uint64_t piece);
/* Joins the pieces of an entry of `size` bytes whose first job is `job`. */
gt_hash gt_zip_sums_join(const gt_zip_sums *sums, size_t job, uint64_t size, uint32_t *crc);

#endif
