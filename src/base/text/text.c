/* Decoding of typed files, and Unicode folding. */
#include "base/text/text.h"

#include <utf8proc.h>

#include "base/buffer.h"
#include "base/text/ascii.h"

static size_t skip_ascii(gt_str text, size_t at)
{
    for (uint64_t eight; text.size - at >= sizeof eight; at += sizeof eight) {
        memcpy(&eight, text.data + at, sizeof eight);
        if (eight & UINT64_C(0x8080808080808080))
            break;
    }
    while (at < text.size && (unsigned char)text.data[at] < 0x80)
        at++;
    return at;
}

int32_t gt_utf8_take(gt_str *text)
{
    utf8proc_int32_t character;
    const utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)text->data,
                                                     (utf8proc_ssize_t)text->size, &character);
    *text = gt_str_skip(*text, length > 0 ? (size_t)length : 1);
    return length > 0 ? character : GT_NOT_UTF8;
}

size_t gt_utf8_valid_length(gt_str text)
{
    size_t at = 0;
    while ((at = skip_ascii(text, at)) < text.size) {
        gt_str rest = gt_str_skip(text, at);
        if (gt_utf8_take(&rest) == GT_NOT_UTF8)
            break;
        at = text.size - rest.size;
    }
    return at;
}

bool gt_utf8_is_valid(gt_str text)
{
    return gt_utf8_valid_length(text) == text.size;
}

unsigned gt_line_at(gt_str text, size_t offset)
{
    unsigned line = 1;
    for (size_t i = 0; i < offset && i < text.size; i++)
        line += text.data[i] == '\n';
    return line;
}

typedef struct wide_encoding {
    size_t unit_size;
    bool big_endian;
} wide_encoding;

static uint32_t unit_at(gt_str bytes, size_t at, wide_encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_size; i++) {
        const size_t byte = encoding.big_endian ? i : encoding.unit_size - 1 - i;
        unit = unit << 8 | (unsigned char)bytes.data[at + byte];
    }
    return unit;
}

/* A wide encoding shows in the first character: a byte-order mark, or ASCII padded with NULs. */
static bool find_wide_encoding(gt_str bytes, wide_encoding *encoding)
{
    static const wide_encoding candidates[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < GT_COUNT(candidates); i++) {
        *encoding = candidates[i];
        const uint32_t first = bytes.size < encoding->unit_size ? 0 : unit_at(bytes, 0, *encoding);
        if (first == 0xFEFF || (first > 0 && first < 0x80))
            return true;
    }
    return false;
}

/* The character at `*at`, or -1 if the units there are none. */
static int32_t next_wide_character(gt_str bytes, size_t *at, wide_encoding encoding)
{
    if (bytes.size - *at < encoding.unit_size)
        return -1;
    uint32_t character = unit_at(bytes, *at, encoding);
    *at += encoding.unit_size;
    if (encoding.unit_size == 2 && character >> 10 == 0xD800 >> 10 && bytes.size - *at >= 2) {
        const uint32_t low = unit_at(bytes, *at, encoding);
        if (low >> 10 != 0xDC00 >> 10)
            return -1;
        character = 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF));
        *at += 2;
    }
    return utf8proc_codepoint_valid((int32_t)character) ? (int32_t)character : -1;
}

static gt_status narrow(const gt_task *task, gt_str *text, wide_encoding encoding, const char *file)
{
    GT_AUTO(gt_buffer) utf8 = {0};
    gt_buffer_reserve(&utf8, text->size / 2 * 3); /* growing would leave copies of a secret */
    for (size_t at = 0; at < text->size;) {
        const int32_t character = next_wide_character(*text, &at, encoding);
        if (character < 0)
            return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, file,
                                      gt_line_at(gt_buffer_str(&utf8), utf8.size),
                                      "the text is broken UTF-%zu", encoding.unit_size * 8),
                           task->error, "save the file as UTF-8");
        utf8proc_uint8_t encoded[4];
        gt_buffer_add(&utf8, encoded, (size_t)utf8proc_encode_char(character, encoded));
    }
    *text = gt_buffer_keep(&utf8, task->arena);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_text_to_utf8(const gt_task *task, gt_str bytes, const char *file, gt_str *text)
{
    wide_encoding encoding;
    if (find_wide_encoding(bytes, &encoding))
        GT_TRY(narrow(task, &bytes, encoding, file));
    while (gt_str_starts_with(bytes, "\xEF\xBB\xBF"))
        bytes = gt_str_skip(bytes, 3);

    const size_t valid = gt_utf8_valid_length(bytes);
    if (valid < bytes.size)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, file, gt_line_at(bytes, valid),
                                  "byte 0x%02X is not UTF-8; the encoding may be Windows-1252 or "
                                  "another legacy code page",
                                  (unsigned char)bytes.data[valid]),
                       task->error, "save the file as UTF-8");
    *text = bytes;
    return GT_OK;
}

gt_status gt_text_decode(const gt_task *task, gt_str bytes, const char *file, gt_str *text)
{
    GT_TRY(gt_text_to_utf8(task, bytes, file, text));
    if (text->size == 0)
        return GT_OK;
    const bool has_end_mark = text->data[text->size - 1] == '\x1A'; /* as DOS's `copy` leaves */
    const bool has_only_returns =
        !memchr(text->data, '\n', text->size) && memchr(text->data, '\r', text->size);
    if (!has_end_mark && !has_only_returns)
        return GT_OK;

    const size_t size = text->size - has_end_mark;
    char *tidy = gt_arena_bytes(task->arena, size);
    if (!tidy)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < size; i++)
        tidy[i] = (char)(has_only_returns && text->data[i] == '\r' ? '\n' : text->data[i]);
    *text = (gt_str){tidy, size};
    return GT_OK;
}

static const char *fold_unicode(gt_arena *arena, const char *name)
{
    utf8proc_uint8_t *folded = NULL;
    const utf8proc_ssize_t length =
        utf8proc_map((const utf8proc_uint8_t *)name, 0, &folded,
                     UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD);
    if (length == UTF8PROC_ERROR_NOMEM)
        gt_arena_mark_failed(arena);
    const char *kept = length < 0 ? NULL : gt_arena_adopt(arena, folded);
    return kept ? kept : name;
}

const char *gt_text_fold(gt_arena *arena, const char *name)
{
    bool has_capitals = false;
    size_t length = 0;
    for (; name[length]; length++) {
        if (name[length] & 0x80)
            return fold_unicode(arena, name);
        has_capitals |= gt_to_lower(name[length]) != name[length];
    }
    return has_capitals ? gt_ascii_lower(arena, (gt_str){name, length}) : name;
}
