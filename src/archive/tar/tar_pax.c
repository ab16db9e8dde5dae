/* Reads pax records. A key can change an entry's name, size or type, and only for the readers that
 * know it. So we accept the few keys that ordinary writers add, and check their values. */
#include "archive/tar/tar_header.h"

enum {
    LONGEST_NOTE = 4096 /* bsdtar drops all of a header's records if one is very long */
};

static bool read_number(gt_str digits, uint64_t *number)
{
    *number = 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (!gt_is_digit(digits.data[i]))
            return false;
        *number = gt_add_capped(gt_multiply_capped(*number, 10), (unsigned)(digits.data[i] - '0'));
    }
    return digits.size > 0;
}

/* Takes one "<length> <key>=<value>\n" off `*records`; false if it is malformed. */
static bool take_record(gt_str *records, gt_str *key, gt_str *value)
{
    gt_str rest = *records, digits;
    uint64_t length;
    if (!gt_str_split(&rest, ' ', &digits) || !read_number(digits, &length) ||
        length > records->size || length < digits.size + 2 || records->data[length - 1] != '\n')
        return false;
    *value = (gt_str){rest.data, length - digits.size - 2};
    *records = gt_str_skip(*records, length);
    return gt_str_split(value, '=', key) && value->data;
}

static bool is_number(gt_str value)
{
    uint64_t number;
    return read_number(value, &number) && number <= INT64_MAX;
}

static bool is_id(gt_str value)
{
    uint64_t number;
    return read_number(value, &number) && number < UINT32_MAX;
}

/* Seconds, with an optional sign and fraction. */
static bool is_time(gt_str value)
{
    gt_str fraction = gt_str_skip(value, gt_str_starts_with(value, "-")), seconds;
    uint64_t number;
    return gt_str_split(&fraction, '.', &seconds) && seconds.size <= 11 && is_number(seconds) &&
           (!fraction.data || (fraction.size <= 32 && read_number(fraction, &number)));
}

static bool is_note(gt_str value)
{
    return value.size <= LONGEST_NOTE && !memchr(value.data, '\0', value.size);
}

static bool is_character_set(gt_str value)
{
    return gt_str_is(value, "BINARY") || gt_str_is(value, "ISO-IR 10646 2000 UTF-8");
}

static const struct {
    const char *key;
    bool (*is_valid)(gt_str value); /* NULL for the name, which the parser checks */
} accepted[] = {
    {"path", NULL},
    {"size", is_number},
    {"comment", is_note},
    {"mtime", is_time},
    {"atime", is_time},
    {"ctime", is_time},
    {"LIBARCHIVE.creationtime", is_time},
    {"uid", is_id},
    {"gid", is_id},
    {"uname", is_note},
    {"gname", is_note},
    {"hdrcharset", is_character_set},
    {"SCHILY.dev", is_number},
    {"SCHILY.ino", is_number},
    {"SCHILY.nlink", is_number},
};

/* macOS and SELinux label most files with extended attributes, which their tars then store. */
static bool is_label(gt_str key, gt_str value)
{
    static const char *const writers[] = {"SCHILY.xattr.", "LIBARCHIVE.xattr.", "RHT."};
    static const char *const labels[] = {"com.apple.provenance",   "com.apple.quarantine",
                                         "com.apple.macl",         "com.apple.lastuseddate",
                                         "com.apple.TextEncoding", "com.apple.metadata",
                                         "security.selinux"};
    if (!is_note(key) || value.size > LONGEST_NOTE)
        return false;
    for (size_t i = 0; i < GT_COUNT(writers); i++)
        for (size_t j = 0; j < GT_COUNT(labels) && gt_str_starts_with(key, writers[i]); j++)
            if (gt_str_starts_with(gt_str_skip(key, strlen(writers[i])), labels[j]))
                return true;
    return false;
}

const char *gt_pax_read(gt_str records, bool is_global, gt_pax *pax)
{
    *pax = (gt_pax){0};
    for (unsigned seen = 0; records.size;) {
        gt_str value;
        if (!take_record(&records, &pax->last_key, &value))
            return "is malformed";
        const gt_str key = pax->last_key;
        if (is_global && !gt_str_is(key, "comment"))
            return "is global, which only some readers honour";
        if (is_label(key, value))
            continue;
        size_t row = 0;
        while (row < GT_COUNT(accepted) && !gt_str_is(key, accepted[row].key))
            row++;
        if (row == GT_COUNT(accepted))
            return "is not supported, since it could change a name, a type or content";
        if (seen & 1U << row)
            return "is repeated";
        if (accepted[row].is_valid && !accepted[row].is_valid(value))
            return "has a bad value";
        seen |= 1U << row;
        if (gt_str_is(key, "path"))
            pax->path = value;
        if (gt_str_is(key, "size"))
            pax->has_size = read_number(value, &pax->size);
    }
    return NULL;
}
