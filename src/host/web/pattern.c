/* Both parsers take one pass over a target, whose size the HTTP server has bounded. */
#include "host/web/pattern.h"

#include "host/turn/ingest.h"

/* Takes "/segment" off the text, and returns false once only a slash or nothing is left. */
static bool take_segment(const char **text, gt_str *segment)
{
    if (**text != '/' || !(*text)[1])
        return false;
    *segment = (gt_str){*text + 1, strcspn(*text + 1, "/")};
    *text = segment->data + segment->size;
    return true;
}

typedef struct placeholder {
    gt_str name;
    bool is_optional, takes_all;
} placeholder;

static bool read_placeholder(gt_str part, placeholder *found)
{
    if (part.size < 3 || part.data[0] != '{' || part.data[part.size - 1] != '}')
        return false;
    const char first = part.data[1], last = part.data[part.size - 2];
    *found =
        (placeholder){{part.data + 1, part.size - 2}, last == '?', first == '*' || last == '*'};
    if (first == '*')
        found->name = gt_str_skip(found->name, 1);
    else if (last == '*' || last == '?')
        found->name.size--;
    return true;
}

const gt_value *gt_pattern_match(gt_arena *arena, const char *pattern, const char *path)
{
    gt_value *found = gt_new_map(arena);
    for (gt_str part, segment; take_segment(&pattern, &part);) {
        placeholder slot = {0};
        const bool is_slot = read_placeholder(part, &slot);
        if (slot.takes_all) {
            gt_put_str(found, slot.name, gt_new_text(arena, path + (*path == '/')));
            return found;
        }
        if (!take_segment(&path, &segment)) {
            if (!slot.is_optional)
                return NULL;
        } else if (is_slot && segment.size) {
            gt_put_str(found, slot.name, gt_new_str(arena, segment));
        } else if (!gt_str_equal(part, segment)) {
            return NULL;
        }
    }
    const bool are_both_at_end = !pattern[*pattern == '/'] && !path[*path == '/'];
    return are_both_at_end ? found : NULL;
}

static const char *decode(gt_arena *arena, gt_str text)
{
    char *decoded = gt_arena_bytes(arena, text.size), *end = decoded;
    if (!decoded)
        return "";
    for (size_t i = 0; i < text.size; i++) {
        char byte;
        if (text.data[i] == '%' && i + 2 < text.size &&
            gt_hex_decode((gt_str){text.data + i + 1, 2}, &byte, 1) && byte)
            i += 2;
        else
            byte = (char)(text.data[i] == '+' ? ' ' : text.data[i]);
        *end++ = byte;
    }
    *end = '\0';
    return decoded;
}

const gt_value *gt_query_parse(gt_arena *arena, const char *query)
{
    gt_value *pairs = gt_new_list(arena);
    gt_str rest = gt_str_of(query);
    for (gt_str pair, name; gt_str_split(&rest, '&', &pair);)
        if (pair.size && gt_str_split(&pair, '=', &name))
            gt_pairs_add(arena, pairs, decode(arena, name), decode(arena, pair));
    return pairs;
}
