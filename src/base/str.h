/* Defines runs of bytes that carry their length, and small functions on text. */
#ifndef GT_BASE_STR_H
#define GT_BASE_STR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A gt_str is a view of bytes. It owns nothing, and need not end in NUL. */
typedef struct gt_str {
    const char *data;
    size_t size;
} gt_str;

#define GT_STR(literal) ((gt_str){"" literal, sizeof(literal) - 1})
/* Expands to the two arguments that "%.*s" takes. */
#define GT_STR_ARGS(str) (int)(str).size, (str).data

#define GT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define GT_MAX(a, b) ((a) > (b) ? (a) : (b))

/* NULL gives the empty string. */
static inline gt_str gt_str_of(const char *text)
{
    return text ? (gt_str){text, strlen(text)} : GT_STR("");
}

static inline bool gt_str_equal(gt_str a, gt_str b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool gt_str_is(gt_str a, const char *text)
{
    return gt_str_equal(a, gt_str_of(text));
}

/* Returns what follows the first `count` bytes. */
static inline gt_str gt_str_skip(gt_str str, size_t count)
{
    count = GT_MIN(count, str.size);
    return count ? (gt_str){str.data + count, str.size - count} : str; /* `data` may be NULL */
}

static inline bool gt_str_contains(gt_str text, const char *part)
{
    return text.size && memmem(text.data, text.size, part, strlen(part)) != NULL;
}

static inline bool gt_str_is_zeros(gt_str bytes)
{
    return bytes.size == 0 ||
           (bytes.data[0] == 0 && memcmp(bytes.data, bytes.data + 1, bytes.size - 1) == 0);
}

/* These treat characters as ASCII, whatever the locale. */
static inline char gt_to_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline char gt_to_upper(char c)
{
    return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

static inline bool gt_is_letter(char c)
{
    return gt_to_lower(c) >= 'a' && gt_to_lower(c) <= 'z';
}

static inline bool gt_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool gt_is_id_character(char c)
{
    return gt_is_letter(c) || gt_is_digit(c) || c == '.' || c == '_' || c == '-';
}

/* Compares byte by byte. A prefix sorts before the longer text. */
int gt_str_compare(gt_str a, gt_str b);
bool gt_str_starts_with(gt_str str, const char *prefix);
/* Removes ASCII white space from both ends. */
gt_str gt_str_trim(gt_str str);
/* Takes the part before the first `separator` off `*rest`, or all of it if there is none. Returns
 * false once no part is left. The parts of "a/" are "a" and "". */
bool gt_str_split(gt_str *rest, char separator, gt_str *part);

/* These take NULL, which matches nothing. */
bool gt_text_is(const char *text, const char *other);
bool gt_starts_with(const char *text, const char *prefix);
bool gt_ends_with(const char *text, const char *suffix);
/* Says whether `text` is one of `names`, a list that ends in NULL. */
bool gt_text_in(const char *text, const char *const *names);
/* Says whether `text` is NULL, empty or only white space. */
bool gt_is_blank(const char *text);
/* Says whether `text` is not empty, and holds only A-Z, a-z, 0-9, ".", "_" and "-". */
bool gt_is_id(const char *text);

/* Writes lower-case hex to `text`, which needs 2 * size + 1 bytes, and returns `text`. */
char *gt_hex_encode(const void *bytes, size_t size, char *text);
/* Reads hex in either case. Returns false unless `text` is exactly 2 * size digits. */
bool gt_hex_decode(gt_str text, void *bytes, size_t size);

/* This arithmetic stops at the largest value instead of wrapping, so that a limit check refuses the
 * result. */
static inline uint64_t gt_add_capped(uint64_t a, uint64_t b)
{
    uint64_t sum;
    return __builtin_add_overflow(a, b, &sum) ? UINT64_MAX : sum;
}

static inline uint64_t gt_multiply_capped(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

#endif
