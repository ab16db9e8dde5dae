/* A secret as it was saved in a file, which may hold typed text or random bytes. */
#include "base/text/text.h"
#include "value/value.h"

static bool is_ascii(gt_str text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] & 0x80)
            return false;
    return true;
}

static gt_str without_line_end(gt_str text)
{
    if (text.size && text.data[text.size - 1] == '\n')
        text.size -= text.size > 1 && text.data[text.size - 2] == '\r' ? 2 : 1;
    return text;
}

/* Random bytes may start like UTF-16 too, but hardly decode to ASCII or to a whole line. */
static gt_str without_encoding(gt_arena *arena, gt_str bytes)
{
    static const char utf8_mark[] = "\xEF\xBB\xBF";
    if (gt_str_starts_with(bytes, utf8_mark))
        return gt_str_skip(bytes, strlen(utf8_mark));
    if (!gt_str_starts_with(bytes, "\xFF\xFE") && !gt_str_starts_with(bytes, "\xFE\xFF"))
        return bytes;
    const gt_task silent = gt_task_default(arena, NULL);
    gt_str text;
    if (gt_text_to_utf8(&silent, bytes, NULL, &text) != GT_OK || text.size == 0)
        return bytes;
    return is_ascii(text) || without_line_end(text).size < text.size ? text : bytes;
}

gt_value *gt_new_secret(gt_arena *arena, const void *bytes, size_t size)
{
    const gt_str secret = without_line_end(without_encoding(arena, (gt_str){bytes, size}));
    return gt_arena_check(arena, NULL) == GT_OK ? gt_new_bytes(arena, secret.data, secret.size)
                                                : NULL;
}
