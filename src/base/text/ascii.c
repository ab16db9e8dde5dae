/* Lower case and percent-encoding. */
#include "base/text/ascii.h"

const char *gt_ascii_lower(gt_arena *arena, gt_str text)
{
    char *lower = gt_arena_bytes(arena, text.size);
    if (!lower)
        return "";
    for (size_t i = 0; i < text.size; i++)
        lower[i] = gt_to_lower(text.data[i]);
    return lower;
}

void gt_percent_encode(gt_buffer *url, const char *text, const char *kept)
{
    static const char unreserved[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
    for (; *text; text++) {
        if (strchr(unreserved, *text) || strchr(kept, *text))
            gt_buffer_add_byte(url, *text);
        else
            gt_buffer_format(url, "%%%02X", (unsigned char)*text);
    }
}
