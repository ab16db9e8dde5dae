/* Versions and requirements, read in one pass and without memory. */
#include "value/semver.h"

enum {
    PARTS = 3,
    MOST_COMPARATORS = 32
};

static bool take(const char **at, char wanted)
{
    const bool found = **at == wanted;
    *at += found;
    return found;
}

static bool take_number(const char **at, uint64_t *number)
{
    const char *start = *at;
    for (*number = 0; gt_is_digit(**at); ++*at)
        if (__builtin_mul_overflow(*number, 10, number) ||
            __builtin_add_overflow(*number, **at - '0', number))
            return false;
    return *at - start == 1 || (*at != start && *start != '0');
}

static bool is_numeric(gt_str identifier)
{
    for (size_t i = 0; i < identifier.size; i++)
        if (!gt_is_digit(identifier.data[i]))
            return false;
    return true;
}

/* The dotted identifiers after `mark`, if that is next. */
static bool take_label(const char **at, char mark, gt_str *label)
{
    *label = GT_STR("");
    if (!take(at, mark))
        return true;
    *label = (gt_str){
        *at, strspn(*at, "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-.")};
    *at += label->size;
    for (gt_str rest = *label, part; gt_str_split(&rest, '.', &part);)
        if (part.size == 0 ||
            (mark == '-' && part.size > 1 && part.data[0] == '0' && is_numeric(part)))
            return false;
    return true;
}

bool gt_semver_parse(const char *text, gt_semver *version)
{
    gt_semver found;
    const bool valid = text && take_number(&text, &found.major) && take(&text, '.') &&
                       take_number(&text, &found.minor) && take(&text, '.') &&
                       take_number(&text, &found.patch) && take_label(&text, '-', &found.pre) &&
                       take_label(&text, '+', &found.build) && *text == '\0';
    if (valid && version)
        *version = found;
    return valid;
}

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_identifiers(gt_str a, gt_str b)
{
    if (is_numeric(a) != is_numeric(b))
        return is_numeric(a) ? -1 : 1;
    return is_numeric(a) && a.size != b.size ? compare_numbers(a.size, b.size)
                                             : gt_str_compare(a, b);
}

static int compare_prereleases(gt_str a, gt_str b)
{
    if (a.size == 0 || b.size == 0)
        return compare_numbers(a.size == 0, b.size == 0);
    for (;;) {
        gt_str first, second;
        const bool has_first = gt_str_split(&a, '.', &first);
        const bool has_second = gt_str_split(&b, '.', &second);
        if (!has_first || !has_second)
            return compare_numbers(has_first, has_second);
        const int order = compare_identifiers(first, second);
        if (order)
            return order;
    }
}

/* By the first `count` numbers alone. */
static int compare_parts(const gt_semver *a, const gt_semver *b, unsigned count)
{
    if (a->major != b->major || count == 1)
        return compare_numbers(a->major, b->major);
    if (a->minor != b->minor || count == 2)
        return compare_numbers(a->minor, b->minor);
    return compare_numbers(a->patch, b->patch);
}

int gt_semver_compare(const gt_semver *a, const gt_semver *b)
{
    const int order = compare_parts(a, b, PARTS);
    return order ? order : compare_prereleases(a->pre, b->pre);
}

typedef struct comparator {
    char sign;     /* one of = > < ~ ^ */
    bool or_equal; /* after > or < */
    gt_semver bound;
    unsigned parts; /* how many of its numbers were given */
} comparator;

static void skip_spaces(const char **at)
{
    *at += strspn(*at, " ");
}

static bool take_wildcard(const char **at)
{
    return take(at, '*') || take(at, 'x') || take(at, 'X');
}

static bool take_comparator(const char **at, comparator *found)
{
    *found = (comparator){.sign = '^', .parts = 1};
    skip_spaces(at);
    const bool has_sign = **at && strchr("=><~^", **at);
    if (has_sign)
        found->sign = *(*at)++;
    found->or_equal = (found->sign == '>' || found->sign == '<') && take(at, '=');
    skip_spaces(at);

    gt_semver *bound = &found->bound;
    if (!take_number(at, &bound->major))
        return false;
    bool wild = false;
    for (unsigned part = 2; part <= PARTS && take(at, '.'); part++) {
        if (take_wildcard(at))
            wild = true;
        else if (!wild && take_number(at, part == 2 ? &bound->minor : &bound->patch))
            found->parts = part;
        else
            return false;
    }
    if (wild && !has_sign)
        found->sign = '=';
    if (found->parts == PARTS &&
        !(take_label(at, '-', &bound->pre) && take_label(at, '+', &bound->build)))
        return false;
    skip_spaces(at);
    return true;
}

static bool satisfies(const gt_semver *version, const comparator *test, bool any_pre)
{
    const gt_semver *bound = &test->bound;
    const int order = test->parts == PARTS ? gt_semver_compare(version, bound)
                                           : compare_parts(version, bound, test->parts);
    const bool exact = order == 0 && (any_pre || gt_str_equal(version->pre, bound->pre));
    const unsigned first_nonzero = bound->major ? 1 : bound->minor ? 2 : PARTS;
    switch (test->sign) {
    case '>':
        return order > 0 || (test->or_equal && exact);
    case '<':
        return order < 0 || (test->or_equal && exact);
    case '~':
        return (order > 0 || exact) && compare_parts(version, bound, GT_MIN(test->parts, 2)) == 0;
    case '^':
        return order >= 0 && compare_parts(version, bound, GT_MIN(test->parts, first_nonzero)) == 0;
    default:
        return exact;
    }
}

/* Returns whether the requirement is valid. */
static bool evaluate(const char *at, const gt_semver *version, bool any_pre, bool *matches)
{
    if (!at)
        return false;
    bool admitted = any_pre || version->pre.size == 0;
    skip_spaces(&at);
    if (take_wildcard(&at)) {
        skip_spaces(&at);
        *matches = admitted;
        return *at == '\0';
    }
    bool satisfied = true;
    unsigned count = 0;
    do {
        comparator test;
        if (++count > MOST_COMPARATORS || !take_comparator(&at, &test))
            return false;
        satisfied &= satisfies(version, &test, any_pre);
        admitted |= test.bound.pre.size && compare_parts(version, &test.bound, PARTS) == 0;
    } while (take(&at, ','));
    *matches = satisfied && admitted;
    return *at == '\0';
}

bool gt_requirement_is_valid(const char *requirement)
{
    bool matches;
    return evaluate(requirement, &(gt_semver){0}, false, &matches);
}

bool gt_requirement_matches(const char *requirement, const gt_semver *version)
{
    bool matches = false;
    return evaluate(requirement, version, false, &matches) && matches;
}

bool gt_requirement_spans(const char *requirement, const gt_semver *version)
{
    bool matches = false;
    return evaluate(requirement, version, true, &matches) && matches;
}
