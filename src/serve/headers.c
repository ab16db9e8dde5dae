/* Ranges, entity tags and media types. */
#include "serve/headers.h"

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

gt_range_kind gt_range_parse(const char *header, uint64_t size, gt_span *span)
{
    const gt_str unit = GT_STR("bytes=");
    *span = (gt_span){0, size};
    if (!header || strncasecmp(header, unit.data, unit.size) != 0 || size == 0)
        return GT_RANGE_WHOLE;
    gt_str after = gt_str_trim(gt_str_of(header + unit.size)), before;
    if (!gt_str_split(&after, '-', &before) || !after.data)
        return GT_RANGE_WHOLE;

    uint64_t first = 0, last = UINT64_MAX;
    if ((before.size && !parse_number(before, &first)) ||
        ((after.size || !before.size) && !parse_number(after, &last)) || last < first)
        return GT_RANGE_WHOLE;
    *span = before.size ? (gt_span){first, GT_MIN(last, size - 1) + 1}
                        : (gt_span){size - GT_MIN(last, size), size};
    return span->start < size ? GT_RANGE_PART : GT_RANGE_OUTSIDE;
}

bool gt_tag_is_listed(const char *header, const char *tag, bool weak)
{
    for (gt_str rest = gt_str_of(header), listed; gt_str_split(&rest, ',', &listed);) {
        listed = gt_str_trim(listed);
        if (weak && gt_str_starts_with(listed, "W/"))
            listed = gt_str_skip(listed, 2);
        if (gt_str_is(listed, tag) || gt_str_is(listed, "*"))
            return true;
    }
    return false;
}

#define UTF8 "; charset=utf-8"

const char *gt_web_media_type(const char *name)
{
    static const char *const types[][2] = {
        {"html", "text/html" UTF8},   {"js", "text/javascript" UTF8},
        {"css", "text/css" UTF8},     {"json", "application/json"},
        {"svg", "image/svg+xml"},     {"png", "image/png"},
        {"avif", "image/avif"},       {"bmp", "image/bmp"},
        {"cbor", "application/cbor"}, {"cjs", "text/javascript" UTF8},
        {"csv", "text/csv" UTF8},     {"gif", "image/gif"},
        {"gz", "application/gzip"},   {"htm", "text/html" UTF8},
        {"ico", "image/x-icon"},      {"jpeg", "image/jpeg"},
        {"jpg", "image/jpeg"},        {"map", "application/json"},
        {"md", "text/markdown" UTF8}, {"mjs", "text/javascript" UTF8},
        {"mp3", "audio/mpeg"},        {"mp4", "video/mp4"},
        {"ogg", "audio/ogg"},         {"otf", "font/otf"},
        {"pdf", "application/pdf"},   {"ttf", "font/ttf"},
        {"txt", "text/plain" UTF8},   {"vtt", "text/vtt" UTF8},
        {"wasm", "application/wasm"}, {"wav", "audio/wav"},
        {"webm", "video/webm"},       {"webmanifest", "application/manifest+json"},
        {"webp", "image/webp"},       {"woff", "font/woff"},
        {"woff2", "font/woff2"},      {"xhtml", "application/xhtml+xml"},
        {"xml", "application/xml"},   {"yaml", "application/yaml"},
        {"yml", "application/yaml"},  {"zip", "application/zip"},
    };
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < GT_COUNT(types); i++)
        if (strcasecmp(dot + 1, types[i][0]) == 0)
            return types[i][1];
    return "application/octet-stream";
}
