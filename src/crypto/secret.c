/* Reads, makes, compares and wipes secrets. */
#include "crypto/secret.h"

#include <errno.h>
#include <sys/random.h>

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

bool gt_secret_equal(gt_str a, gt_str b)
{
    volatile unsigned char difference = a.size != b.size;
    for (size_t i = 0; i < GT_MIN(a.size, b.size); i++)
        difference |= (unsigned char)(a.data[i] ^ b.data[i]);
    return difference == 0;
}

gt_status gt_random_bytes(const gt_task *task, size_t size, gt_str *bytes)
{
    gt_secret room;
    GT_TRY(gt_secret_new(task, size, &room));
    for (size_t filled = 0; filled < size;) {
        const ssize_t count = getrandom(room.data + filled, size - filled, 0);
        if (count < 0 && errno != EINTR)
            return gt_fail(task->error, GT_ERR_IO, "cannot get random bytes: %s", strerror(errno));
        filled += count > 0 ? (size_t)count : 0;
    }
    *bytes = gt_secret_str(&room);
    return GT_OK;
}

gt_status gt_random_id(const gt_task *task, const char **id)
{
    enum {
        SIZE = 16
    };
    char hex[2 * SIZE + 1];
    gt_str bytes;
    GT_TRY(gt_random_bytes(task, SIZE, &bytes));
    *id = gt_arena_text(task->arena, gt_hex_encode(bytes.data, SIZE, hex));
    return gt_arena_check(task->arena, task->error);
}

void gt_secret_release(gt_secret *secret)
{
    if (secret->size)
        explicit_bzero(secret->data, secret->size);
    *secret = (gt_secret){0};
}
