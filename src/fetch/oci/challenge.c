/* RFC 9110 challenges: a scheme, then name=value pairs, all separated by commas. */
#include "fetch/oci/challenge.h"

#include "base/buffer.h"

static const char *take_value(gt_arena *arena, const char **cursor)
{
    const char *at = *cursor + strspn(*cursor, " \t");
    if (*at != '"') {
        const gt_str bare = {at, strcspn(at, ", \t")};
        *cursor = at + bare.size;
        return gt_arena_str(arena, bare);
    }
    GT_AUTO(gt_buffer) value = {0};
    for (at++; *at && *at != '"'; at++) {
        if (*at == '\\' && at[1])
            at++;
        gt_buffer_add_byte(&value, *at);
    }
    *cursor = *at ? at + 1 : at;
    return gt_buffer_keep(&value, arena).data;
}

static void read_header(gt_arena *arena, const char *at, gt_challenge *challenge)
{
    bool in_bearer = false;
    for (at += strspn(at, ", \t"); *at; at += strspn(at, ", \t")) {
        const size_t length = strcspn(at, "=, \t");
        const char *word = gt_ascii_lower(arena, (gt_str){at, length});
        at += length + strspn(at + length, " \t");
        if (*at != '=') {
            in_bearer = gt_text_is(word, "bearer");
            challenge->basic |= gt_text_is(word, "basic");
            continue;
        }
        at++;
        const char *value = take_value(arena, &at);
        if (in_bearer && gt_text_is(word, "realm"))
            challenge->realm = value;
        else if (in_bearer && gt_text_is(word, "service"))
            challenge->service = value;
        else if (in_bearer && gt_text_is(word, "scope"))
            challenge->scope = value;
    }
}

gt_challenge gt_challenge_of(gt_arena *arena, const gt_http_response *response)
{
    gt_challenge challenge = {0};
    for (size_t i = 0; i < response->header_count; i++)
        if (gt_text_is(response->headers[i].name, "www-authenticate"))
            read_header(arena, response->headers[i].value, &challenge);
    return challenge;
}
