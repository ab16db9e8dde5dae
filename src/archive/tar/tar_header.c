/* Decodes and encodes tar headers. */
#include "archive/tar/tar_header.h"

#include <inttypes.h>
#include <stdio.h>

static bool read_number(const char *field, size_t width, uint64_t *number)
{
    *number = 0;
    size_t i = 0;
    if ((unsigned char)field[0] == 0x80) { /* GNU's binary form */
        while (++i < width)
            *number = gt_add_capped(gt_multiply_capped(*number, 256), (unsigned char)field[i]);
        return true;
    }
    while (i < width && field[i] == ' ')
        i++;
    if (i == width) /* GNU tar takes no field of blanks alone */
        return false;
    for (; i < width && field[i] >= '0' && field[i] <= '7'; i++)
        *number = *number * 8 + (unsigned)(field[i] - '0');
    while (i < width && (field[i] == ' ' || field[i] == '\0'))
        i++;
    return i == width;
}

static void write_number(char *field, size_t width, uint64_t number)
{
    for (size_t i = width - 1; i-- > 0; number /= 8)
        field[i] = (char)('0' + number % 8);
}

/* The sum of the block's bytes, with spaces in place of the sum itself. */
static uint64_t checksum_of(const gt_tar_header *header)
{
    const unsigned char *bytes = (const unsigned char *)header;
    unsigned sum = sizeof header->checksum * ' ';
    for (size_t i = 0; i < sizeof *header; i++)
        sum += bytes[i];
    for (size_t i = 0; i < sizeof header->checksum; i++)
        sum -= (unsigned char)header->checksum[i];
    return sum;
}

bool gt_tar_has_right_checksum(const gt_tar_header *header)
{
    uint64_t checksum;
    return !(header->checksum[0] & 0x80) &&
           read_number(header->checksum, sizeof header->checksum, &checksum) &&
           checksum == checksum_of(header);
}

static bool is_number_up_to(const char *field, size_t width, uint64_t most)
{
    uint64_t number;
    return read_number(field, width, &number) && number <= most;
}

/* A time before 1970 is in GNU's binary form, with its sign in the leading bytes. */
static bool has_sound_numbers(const gt_tar_header *header)
{
    return is_number_up_to(header->uid, sizeof header->uid, UINT32_MAX - 1) &&
           is_number_up_to(header->gid, sizeof header->gid, UINT32_MAX - 1) &&
           is_number_up_to(header->major, sizeof header->major, INT32_MAX) &&
           is_number_up_to(header->minor, sizeof header->minor, INT32_MAX) &&
           (is_number_up_to(header->time, sizeof header->time, UINT64_C(1) << 40) ||
            memcmp(header->time, "\xFF\xFF\xFF\xFF\xFF\xFF\xFF", 7) == 0);
}

/* Whether only zeros follow the text in a field. */
static bool is_plain_text(const char *field, size_t width)
{
    return gt_str_is_zeros(gt_str_skip((gt_str){field, width}, strnlen(field, width)));
}

const char *gt_tar_header_read(const gt_tar_header *header, uint64_t *size, uint64_t *mode)
{
    const gt_str format = {(const char *)header + offsetof(gt_tar_header, magic),
                           sizeof header->magic + sizeof header->version};
    const bool is_posix = gt_str_equal(format, GT_STR("ustar\0"
                                                      "00"));
    const bool is_v7 = gt_str_is_zeros(format);
    if (!gt_tar_has_right_checksum(header) || !read_number(header->size, sizeof header->size, size))
        return "a header has a wrong checksum or size";
    if (!is_posix && !is_v7 && !gt_str_equal(format, GT_STR("ustar  \0")))
        return "a header is of a kind other than POSIX, GNU or version 7";
    if (is_v7 && gt_tar_is_extension(header->type))
        return "an extended header is of a kind that has none";
    if (!read_number(header->mode, sizeof header->mode, mode) || *mode > UINT16_MAX ||
        !has_sound_numbers(header))
        return "a header has a malformed number";
    /* Python reads the prefix in every kind of header, and the others only in POSIX ones. */
    if (!is_posix && header->prefix[0])
        return "a header has a name prefix that only some readers use";
    if (!is_plain_text(header->name, sizeof header->name) ||
        !is_plain_text(header->prefix, sizeof header->prefix) ||
        !gt_str_is_zeros((gt_str){header->padding, sizeof header->padding}))
        return "a header has stray bytes after a name";
    return NULL;
}

gt_str gt_tar_header_name(gt_arena *arena, const gt_tar_header *header)
{
    const gt_str name = {header->name, strnlen(header->name, sizeof header->name)};
    const gt_str prefix = {header->prefix, strnlen(header->prefix, sizeof header->prefix)};
    if (!prefix.size)
        return gt_str_of(gt_arena_str(arena, name));
    return gt_str_of(gt_format(arena, "%.*s/%.*s", GT_STR_ARGS(prefix), GT_STR_ARGS(name)));
}

/* A record's length counts its own digits. */
static void add_pax_record(gt_buffer *out, const char *key, const char *value)
{
    const size_t bare = strlen(key) + strlen(value) + strlen(" =\n");
    size_t length = bare + 1;
    while ((size_t)snprintf(NULL, 0, "%zu", length) > length - bare)
        length++;
    gt_buffer_format(out, "%zu %s=%s\n", length, key, value);
}

/* Stores the name, split at a slash if need be. If it cannot fit, stores its start. */
static bool place_name(gt_tar_header *header, gt_str name)
{
    if (name.size > sizeof header->name) {
        const char *slash = strchr(name.data + name.size - sizeof header->name - 1, '/');
        const size_t prefix_size = slash ? (size_t)(slash - name.data) : SIZE_MAX;
        if (prefix_size <= sizeof header->prefix) {
            memcpy(header->prefix, name.data, prefix_size);
            name = gt_str_skip(name, prefix_size + 1);
        }
    }
    memcpy(header->name, name.data, GT_MIN(name.size, sizeof header->name));
    return name.size <= sizeof header->name;
}

static void add_block(gt_buffer *out, gt_tar_header *header, char type, uint64_t size)
{
    header->type = type;
    memcpy(header->magic, "ustar", sizeof header->magic);
    memset(header->version, '0', sizeof header->version);
    write_number(header->mode, sizeof header->mode, 0644);
    write_number(header->uid, sizeof header->uid, 0);
    write_number(header->gid, sizeof header->gid, 0);
    write_number(header->time, sizeof header->time, 0);
    write_number(header->size, sizeof header->size, size);
    write_number(header->checksum, sizeof header->checksum - 1, checksum_of(header));
    header->checksum[sizeof header->checksum - 1] = ' ';
    gt_buffer_add(out, header, sizeof *header);
}

void gt_tar_add_header(gt_buffer *out, const char *name, uint64_t size)
{
    gt_tar_header header = {0};
    GT_AUTO(gt_buffer) records = {0};
    if (!place_name(&header, gt_str_of(name)))
        add_pax_record(&records, "path", name);
    if (size > GT_TAR_LARGEST_OCTAL_SIZE) {
        char digits[24];
        (void)snprintf(digits, sizeof digits, "%" PRIu64, size);
        add_pax_record(&records, "size", digits);
        size = 0;
    }
    out->failed |= records.failed;
    if (records.size) {
        add_block(out, &(gt_tar_header){.name = "PaxHeader"}, 'x', records.size);
        gt_buffer_add(out, records.data, records.size);
        gt_buffer_extend(out, gt_tar_padding(records.size));
    }
    add_block(out, &header, '0', size);
}
