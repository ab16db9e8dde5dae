/* Ranges and entity tags. */
#include "serve/http/conditions.h"

#include <strings.h>

static bool parse_number(gt_str digits, uint64_t *number)
{
    *number = 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (!gt_is_digit(digits.data[i]))
            return false;
        *number = gt_add_capped(gt_multiply_capped(*number, 10), (uint64_t)(digits.data[i] - '0'));
    }
    return digits.size > 0;
}

/* A header that is NULL or malformed, or asks for several ranges, gets the whole. */
static gt_reply_code weigh_range(const char *header, uint64_t size, gt_span *span)
{
    const gt_str unit = GT_STR("bytes=");
    *span = (gt_span){0, size};
    if (!header || strncasecmp(header, unit.data, unit.size) != 0 || size == 0)
        return GT_REPLY_OK;
    gt_str after = gt_str_trim(gt_str_of(header + unit.size)), before;
    if (!gt_str_split(&after, '-', &before) || !after.data)
        return GT_REPLY_OK;

    uint64_t first = 0, last = UINT64_MAX;
    if ((before.size && !parse_number(before, &first)) ||
        ((after.size || !before.size) && !parse_number(after, &last)) || last < first)
        return GT_REPLY_OK;
    *span = before.size ? (gt_span){first, GT_MIN(last, size - 1) + 1}
                        : (gt_span){size - GT_MIN(last, size), size};
    return span->start < size ? GT_REPLY_PARTIAL : GT_REPLY_BAD_RANGE;
}

/* Takes one member off a list. A comma inside quotes is part of its tag. */
static gt_str take_member(gt_str *list)
{
    size_t size = 0;
    for (bool quoted = false; size < list->size && (quoted || list->data[size] != ','); size++)
        quoted ^= list->data[size] == '"';
    const gt_str member = {list->data, size};
    *list = gt_str_skip(*list, size + 1);
    return gt_str_trim(member);
}

/* Whether any line of the header `name` matches the tag. A weak tag counts only if `weak`. */
static bool lists_tag(const gt_request *request, const char *name, const char *tag, bool weak)
{
    for (const char *line = NULL; (line = gt_request_header(request, name, line)) != NULL;) {
        for (gt_str list = gt_str_of(line); list.size;) {
            const gt_str member = take_member(&list);
            const size_t prefix = weak && gt_str_starts_with(member, "W/") ? 2 : 0;
            if (gt_str_is(member, "*") || gt_str_is(gt_str_skip(member, prefix), tag))
                return true;
        }
    }
    return false;
}

/* In the order of 13.2.2. For content without a date, If-Modified-Since and If-Unmodified-Since
 * must be ignored, and a date in If-Range never matches. */
gt_reply_code gt_conditions_weigh(const gt_request *request, const char *tag, uint64_t size,
                                  gt_span *span)
{
    if (gt_request_header(request, "If-Match", NULL) && !lists_tag(request, "If-Match", tag, false))
        return GT_REPLY_PRECONDITION_FAILED;
    if (lists_tag(request, "If-None-Match", tag, true))
        return GT_REPLY_NOT_MODIFIED;

    const char *begun_with = gt_request_only_header(request, "If-Range");
    const bool takes_range =
        gt_text_is(request->method, "GET") && (!begun_with || gt_text_is(begun_with, tag));
    return weigh_range(takes_range ? gt_request_only_header(request, "Range") : NULL, size, span);
}
