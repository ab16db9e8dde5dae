/* Reading and writing PEM. OpenSSL's reader refuses indented blocks and those on one line, which
 * is how keys come out of YAML files and environment variables. */
#include "crypto/keys/pem.h"

#include "crypto/base64.h"

/* Moves `*rest` past the first `mark`, and stores what came before it. */
static bool take_until(gt_str *rest, gt_str mark, gt_str *before)
{
    const char *found = rest->size ? memmem(rest->data, rest->size, mark.data, mark.size) : NULL;
    if (!found)
        return false;
    *before = (gt_str){rest->data, (size_t)(found - rest->data)};
    *rest = gt_str_skip(*rest, before->size + mark.size);
    return true;
}

bool gt_pem_next(gt_str *rest, gt_pem_block *block)
{
    *block = (gt_pem_block){0};
    gt_str skipped;
    if (!take_until(rest, GT_STR("-----BEGIN "), &skipped))
        return false;
    if (!take_until(rest, GT_STR("-----"), &block->label) ||
        !take_until(rest, GT_STR("-----END "), &block->body))
        *rest = gt_str_skip(*rest, rest->size);
    return true;
}

bool gt_pem_decode(const gt_pem_block *block, char *room, gt_str *bytes)
{
    size_t size = 0;
    for (gt_str rest = block->body; rest.size;) {
        /* A key that was pasted from JSON has its line ends spelled out. */
        const bool is_escape = gt_str_starts_with(rest, "\\n") || gt_str_starts_with(rest, "\\r");
        if (!is_escape)
            room[size++] = rest.data[0];
        rest = gt_str_skip(rest, is_escape ? 2 : 1);
    }
    return gt_base64_decode_to(room, (gt_str){room, size}, bytes) && bytes->size > 0;
}

void gt_pem_write(gt_buffer *text, const char *label, gt_str bytes)
{
    const size_t bytes_per_line = 48;
    gt_buffer_format(text, "-----BEGIN %s-----\n", label);
    for (; bytes.size; bytes = gt_str_skip(bytes, bytes_per_line)) {
        char *room = gt_buffer_reserve(text, GT_BASE64_ROOM(bytes_per_line));
        const gt_str line = {bytes.data, GT_MIN(bytes.size, bytes_per_line)};
        if (room)
            text->size += gt_base64_encode_to(room, line, GT_BASE64_STANDARD).size;
        gt_buffer_add_byte(text, '\n');
    }
    gt_buffer_format(text, "-----END %s-----\n", label);
}
