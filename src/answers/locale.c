/* A language tag is a language, then perhaps a script, a region and variants (RFC 5646). */
#include "answers/locale.h"

#include "base/buffer.h"

static bool is_subtag(gt_str part, bool is_language)
{
    for (size_t i = 0; i < part.size; i++)
        if (!gt_is_letter(part.data[i]) && (is_language || !gt_is_digit(part.data[i])))
            return false;
    return part.size >= 2 && part.size <= 8;
}

/* A region is written "BR", and a script "Latn". */
static size_t count_capitals(gt_str part)
{
    return part.size == 2 ? 2 : part.size == 4;
}

const char *gt_language_tag(gt_arena *arena, const char *locale, const char *fallback)
{
    GT_AUTO(gt_buffer) tag = {0};
    const char *rest = gt_arena_str(arena, gt_str_trim((gt_str){locale, strcspn(locale, ".@")}));
    for (bool is_language = true;; is_language = false) {
        const gt_str part = {rest, strcspn(rest, "-_")};
        if (!is_subtag(part, is_language))
            return fallback;
        const size_t capitals = is_language ? 0 : count_capitals(part);
        for (size_t i = 0; i < part.size; i++)
            gt_buffer_add_byte(&tag, i < capitals ? gt_to_upper(rest[i]) : gt_to_lower(rest[i]));
        if (!rest[part.size])
            return gt_buffer_keep(&tag, arena).data;
        gt_buffer_add_byte(&tag, '-');
        rest += part.size + 1;
    }
}
