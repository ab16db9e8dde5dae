/* Reading and wiping secrets. */
#include "crypto/secret.h"

#include "base/io/file.h"
#include "base/text/text.h"

gt_status gt_secret_new(const gt_task *task, size_t size, gt_secret *secret)
{
    char *data = gt_arena_bytes(task->arena, size);
    if (!data)
        return gt_fail_memory(task->error);
    *secret = (gt_secret){data, size};
    return GT_OK;
}

gt_status gt_secret_read(const gt_task *task, const char *path, gt_secret *secret)
{
    gt_str bytes;
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &bytes));
    *secret = (gt_secret){(char *)bytes.data, bytes.size};
    return GT_OK;
}

void gt_secret_decode_text(const gt_task *task, gt_secret *secret)
{
    gt_task silent = *task;
    silent.error = NULL; /* the decoder quotes the byte at fault */
    gt_str text;
    if (gt_text_to_utf8(&silent, gt_secret_str(secret), NULL, &text) != GT_OK)
        return;
    const bool is_a_copy = text.data + text.size != secret->data + secret->size;
    if (is_a_copy)
        gt_secret_release(secret);
    *secret = (gt_secret){(char *)text.data, text.size};
}

void gt_secret_release(gt_secret *secret)
{
    if (secret->size)
        explicit_bzero(secret->data, secret->size);
    *secret = (gt_secret){0};
}
