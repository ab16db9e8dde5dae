/* Unwrapping key files. */
#include "crypto/keys/keyfile.h"

#include "base/text/text.h"
#include "crypto/base64.h"
#include "crypto/keys/pem.h"

static void add_part(gt_key_file *file, gt_key_part part)
{
    if (part.form != GT_FORM_UNKNOWN)
        gt_buffer_add(&file->storage, &part, sizeof part);
    file->parts = GT_BUFFER_ITEMS(&file->storage, gt_key_part);
    file->count = GT_BUFFER_COUNT(&file->storage, gt_key_part);
}

static gt_key_part part_of_bytes(gt_str bytes)
{
    if (bytes.size == GT_KEY_SIZE)
        return (gt_key_part){GT_FORM_PUBLIC, .algorithm = "a raw", .key = bytes.data};
    const gt_key_part part = gt_key_part_of_der(bytes);
    return part.form ? part : gt_key_part_of_ssh(bytes);
}

/* Where the decoding of a piece of `text` goes: no decoding is longer than its text. */
static char *room_for(gt_key_file *file, gt_str text, gt_str piece)
{
    return file->decoded.data + (piece.data - text.data);
}

static gt_key_part part_of_block(const gt_pem_block *block, char *room)
{
    gt_str bytes;
    if (gt_pem_decode(block, room, &bytes))
        return gt_str_is(block->label, "OPENSSH PRIVATE KEY") ? gt_key_part_of_ssh(bytes)
                                                              : gt_key_part_of_der(bytes);
    /* These older forms put headers before the Base64 when they are encrypted. */
    if (gt_str_is(block->label, "RSA PRIVATE KEY"))
        return (gt_key_part){GT_FORM_PRIVATE, .algorithm = "an RSA"};
    if (gt_str_is(block->label, "EC PRIVATE KEY"))
        return (gt_key_part){GT_FORM_PRIVATE, .algorithm = "an EC"};
    return (gt_key_part){0};
}

/* Other blocks, such as EC PARAMETERS, are text around the ones that matter. */
static bool is_key_label(gt_str label)
{
    return gt_str_is(label, "CERTIFICATE") ||
           (label.size >= 3 && gt_str_is(gt_str_skip(label, label.size - 3), "KEY"));
}

gt_status gt_key_file_parse_pem(const gt_task *task, gt_str text, const char *path,
                                gt_key_file *file)
{
    GT_TRY(gt_secret_new(task, text.size, &file->decoded));
    gt_pem_block block;
    for (gt_str rest = text; gt_pem_next(&rest, &block);) {
        if (!block.body.data)
            return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "a PEM block is cut short: it has no END line");
        if (!is_key_label(block.label))
            continue;
        const gt_key_part part = part_of_block(&block, room_for(file, text, block.body));
        if (part.form == GT_FORM_UNKNOWN)
            return gt_fail_at(task->error, GT_ERR_INVALID, path,
                              path ? gt_line_at(text, (size_t)(block.label.data - text.data)) : 0,
                              "a PEM block is damaged");
        add_part(file, part);
    }
    return gt_buffer_check(&file->storage, task->error);
}

/* "[options] ssh-ed25519 AAAA... [comment]": every such key starts with three zero bytes. */
static void add_ssh_line(gt_key_file *file, gt_str text, gt_str line)
{
    if (gt_str_starts_with(gt_str_trim(line), "#"))
        return;
    for (gt_str word, bytes; gt_str_split(&line, ' ', &word);)
        if (gt_str_starts_with(word, "AAAA") &&
            gt_base64_decode_to(room_for(file, text, word), word, &bytes))
            add_part(file, gt_key_part_of_ssh(bytes));
}

static void add_unarmoured(gt_key_file *file, gt_str text)
{
    gt_str digits = gt_str_trim(text);
    if (gt_str_starts_with(digits, "0x"))
        digits = gt_str_skip(digits, 2);
    gt_str bytes = {file->decoded.data, digits.size / 2};
    if (gt_hex_decode(digits, file->decoded.data, bytes.size) ||
        gt_base64_decode_to(file->decoded.data, text, &bytes))
        add_part(file, part_of_bytes(bytes));
    if (file->count)
        return;
    for (gt_str rest = text, line; gt_str_split(&rest, '\n', &line);)
        add_ssh_line(file, text, line);
}

/* The odds that a raw key passes for text are one in 10^13. */
static bool is_plain_text(gt_str bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        const unsigned char byte = (unsigned char)bytes.data[i];
        if ((byte < ' ' || byte > '~') && byte != '\n' && byte != '\r' && byte != '\t')
            return false;
    }
    return true;
}

gt_status gt_key_file_load(const gt_task *task, const char *path, gt_key_file *file)
{
    GT_TRY(gt_secret_read(task, path, &file->content));
    if (!is_plain_text(gt_secret_str(&file->content)))
        add_part(file, part_of_bytes(gt_secret_str(&file->content)));
    if (file->storage.size == 0) {
        gt_secret_decode_text(task, &file->content);
        GT_TRY(gt_key_file_parse_pem(task, gt_secret_str(&file->content), path, file));
    }
    if (file->storage.size == 0)
        add_unarmoured(file, gt_secret_str(&file->content));
    GT_TRY(gt_arena_check(task->arena, task->error));
    return gt_buffer_check(&file->storage, task->error);
}

void gt_key_file_release(gt_key_file *file)
{
    gt_secret_release(&file->content);
    gt_secret_release(&file->decoded);
    gt_buffer_release(&file->storage);
}

gt_status gt_key_file_refuse(const gt_task *task, const char *path, const char *wanted,
                             const gt_key_part *part)
{
    if (!part)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                          "expected %s, but found no key or certificate", wanted);
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "expected %s, but this is %s", wanted,
                      gt_key_part_phrase(task->arena, part));
}
