/* Comparing, cutting and spelling of text. Nothing here depends on the locale. */
#include "base/str.h"

int gt_str_compare(gt_str a, gt_str b)
{
    const size_t common = GT_MIN(a.size, b.size);
    const int order = common ? memcmp(a.data, b.data, common) : 0;
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

bool gt_str_starts_with(gt_str str, const char *prefix)
{
    const gt_str wanted = gt_str_of(prefix);
    return gt_str_equal((gt_str){str.data, GT_MIN(str.size, wanted.size)}, wanted);
}

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

gt_str gt_str_trim(gt_str str)
{
    while (str.size && is_space(str.data[0]))
        str = gt_str_skip(str, 1);
    while (str.size && is_space(str.data[str.size - 1]))
        str.size--;
    return str;
}

bool gt_str_split(gt_str *rest, char separator, gt_str *part)
{
    if (!rest->data)
        return false;
    const char *end = memchr(rest->data, separator, rest->size);
    *part = (gt_str){rest->data, end ? (size_t)(end - rest->data) : rest->size};
    *rest = end ? gt_str_skip(*rest, part->size + 1) : (gt_str){0};
    return true;
}

bool gt_text_is(const char *text, const char *other)
{
    return text && other && strcmp(text, other) == 0;
}

bool gt_starts_with(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

bool gt_ends_with(const char *text, const char *suffix)
{
    const size_t length = text ? strlen(text) : 0;
    const size_t tail = strlen(suffix);
    return text && length >= tail && strcmp(text + length - tail, suffix) == 0;
}

bool gt_text_in(const char *text, const char *const *names)
{
    for (; *names; names++)
        if (gt_text_is(text, *names))
            return true;
    return false;
}

bool gt_is_blank(const char *text)
{
    return gt_str_trim(gt_str_of(text)).size == 0;
}

bool gt_is_id(const char *text)
{
    if (!text || !*text)
        return false;
    while (gt_is_id_character(*text))
        text++;
    return *text == '\0';
}

char *gt_hex_encode(const void *bytes, size_t size, char *text)
{
    static const char digits[] = "0123456789abcdef";
    const unsigned char *from = bytes;
    for (size_t i = 0; i < size; i++) {
        text[2 * i] = digits[from[i] >> 4];
        text[2 * i + 1] = digits[from[i] & 15];
    }
    text[2 * size] = '\0';
    return text;
}

bool gt_hex_decode(gt_str text, void *bytes, size_t size)
{
    /* Each digit's value plus one. A table, since branches on random digits mispredict. */
    static const unsigned char values[256] = {
        ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,
        ['6'] = 7,  ['7'] = 8,  ['8'] = 9,  ['9'] = 10, ['a'] = 11, ['b'] = 12,
        ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16, ['A'] = 11, ['B'] = 12,
        ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16,
    };
    if (text.size != 2 * size)
        return false;
    unsigned char *to = bytes;
    for (size_t i = 0; i < size; i++) {
        const int high = values[(unsigned char)text.data[2 * i]];
        const int low = values[(unsigned char)text.data[2 * i + 1]];
        if (!high || !low)
            return false;
        to[i] = (unsigned char)((high - 1) << 4 | (low - 1));
    }
    return true;
}
