/* Shell patterns for one name. */
#include "base/text/glob.h"

#include "base/error.h"

static const struct {
    const char *name;
    const char *ranges; /* the first and the last character of each */
} classes[] = {
    {"[:alnum:]", "09AZaz"},   {"[:alpha:]", "AZaz"},
    {"[:blank:]", "  \t\t"},   {"[:cntrl:]", "\1\37\177\177"},
    {"[:digit:]", "09"},       {"[:graph:]", "!~"},
    {"[:lower:]", "az"},       {"[:print:]", " ~"},
    {"[:punct:]", "!/:@[`{~"}, {"[:space:]", "  \t\n\r\r"},
    {"[:upper:]", "AZ"},       {"[:xdigit:]", "09AFaf"},
};

/* Each `take` function takes something off the front of `*rest`, and returns false if that is
 * malformed. It sets `*found` if what it took matches the byte `c`. */

static bool take_byte(gt_str *rest, unsigned char *byte)
{
    const size_t size = gt_str_starts_with(*rest, "\\") ? 2 : 1;
    if (rest->size < size)
        return false;
    *byte = (unsigned char)rest->data[size - 1];
    *rest = gt_str_skip(*rest, size);
    return true;
}

static bool starts_with_class(gt_str rest)
{
    const char *end = gt_str_starts_with(rest, "[:") ? memchr(rest.data, ']', rest.size) : NULL;
    return end && end - rest.data > 2 && end[-1] == ':';
}

static bool take_class(gt_str *rest, unsigned char c, bool *found)
{
    for (size_t i = 0; i < GT_COUNT(classes); i++) {
        if (!gt_str_starts_with(*rest, classes[i].name))
            continue;
        for (const char *range = classes[i].ranges; *range; range += 2)
            *found |= c >= (unsigned char)range[0] && c <= (unsigned char)range[1];
        *rest = gt_str_skip(*rest, strlen(classes[i].name));
        return true;
    }
    return false;
}

static bool take_range(gt_str *rest, unsigned char c, bool *found)
{
    unsigned char first, last;
    if (!take_byte(rest, &first))
        return false;
    *found |= c == first;
    if (!gt_str_starts_with(*rest, "-") || gt_str_starts_with(*rest, "-]"))
        return true;
    *rest = gt_str_skip(*rest, 1);
    if (!take_byte(rest, &last))
        return false;
    *found |= c >= first && c <= last;
    return true;
}

static bool take_brackets(gt_str *rest, unsigned char c, bool *found)
{
    const bool negated = gt_str_starts_with(*rest, "[!") || gt_str_starts_with(*rest, "[^");
    *rest = gt_str_skip(*rest, negated ? 2 : 1);
    do { /* A "]" that comes first is a member. */
        if (!(starts_with_class(*rest) ? take_class : take_range)(rest, c, found))
            return false;
    } while (!gt_str_starts_with(*rest, "]"));
    *rest = gt_str_skip(*rest, 1);
    *found = *found != negated;
    return true;
}

static bool take_item(gt_str *rest, unsigned char c, bool *found)
{
    *found = false;
    if (gt_str_starts_with(*rest, "["))
        return take_brackets(rest, c, found);
    const bool is_any = gt_str_starts_with(*rest, "?");
    unsigned char byte;
    if (!take_byte(rest, &byte))
        return false;
    *found = is_any || c == byte;
    return true;
}

size_t gt_glob_item_size(gt_str pattern)
{
    gt_str rest = pattern;
    bool found;
    return take_item(&rest, 0, &found) ? pattern.size - rest.size : 0;
}

/* After a mismatch the last "*" takes one more byte. An earlier one never needs to. */
bool gt_glob_matches(gt_str pattern, gt_str name)
{
    gt_str after_star = {0};
    for (size_t at = 0, starred = 0;;) {
        bool found;
        if (gt_str_starts_with(pattern, "*")) {
            after_star = pattern = gt_str_skip(pattern, 1);
            starred = at;
        } else if (at == name.size) {
            return pattern.size == 0;
        } else if (take_item(&pattern, (unsigned char)name.data[at], &found) && found) {
            at++;
        } else if (after_star.data) {
            pattern = after_star;
            at = ++starred;
        } else {
            return false;
        }
    }
}
