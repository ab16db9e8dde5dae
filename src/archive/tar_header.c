/* Decodes and encodes tar headers. */
#include "archive/tar_header.h"

#include <inttypes.h>
#include <stdio.h>

static const uint64_t largest_octal_size = UINT64_C(077777777777);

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

bool gt_tar_header_check(const gt_tar_header *header, uint64_t *size)
{
    uint64_t checksum;
    return read_number(header->checksum, sizeof header->checksum, &checksum) &&
           checksum == checksum_of(header) && read_number(header->size, sizeof header->size, size);
}

gt_str gt_tar_header_name(gt_arena *arena, const gt_tar_header *header)
{
    const gt_str name = {header->name, strnlen(header->name, sizeof header->name)};
    const gt_str prefix = {header->prefix, strnlen(header->prefix, sizeof header->prefix)};
    const bool is_posix = memcmp(header->magic, "ustar", sizeof header->magic) == 0;
    if (!is_posix || !prefix.size) /* GNU keeps other things in that field */
        return gt_str_of(gt_arena_str(arena, name));
    return gt_str_of(gt_format(arena, "%.*s/%.*s", GT_STR_ARGS(prefix), GT_STR_ARGS(name)));
}

bool gt_pax_number(gt_str digits, uint64_t *number)
{
    *number = 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (!gt_is_digit(digits.data[i]))
            return false;
        *number = gt_add_capped(gt_multiply_capped(*number, 10), (unsigned)(digits.data[i] - '0'));
    }
    return digits.size > 0;
}

bool gt_pax_take(gt_str *records, gt_str *key, gt_str *value)
{
    gt_str rest = *records, digits;
    uint64_t length;
    if (!gt_str_split(&rest, ' ', &digits) || !gt_pax_number(digits, &length) ||
        length > records->size || length < digits.size + 2 || records->data[length - 1] != '\n')
        return false;
    *value = (gt_str){rest.data, length - digits.size - 2};
    *records = gt_str_skip(*records, length);
    return gt_str_split(value, '=', key) && value->data;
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
    if (size > largest_octal_size) {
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
