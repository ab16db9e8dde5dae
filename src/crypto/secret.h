/* A secret is bytes in an arena that are wiped when their scope ends. Declare it
 * `GT_AUTO(gt_secret) secret = {0};`. */
#ifndef GT_CRYPTO_SECRET_H
#define GT_CRYPTO_SECRET_H

#include "base/task.h"

typedef struct gt_secret {
    char *data;
    size_t size;
} gt_secret;

static inline gt_str gt_secret_str(const gt_secret *secret)
{
    return (gt_str){secret->data, secret->size};
}

/* Makes room for `size` bytes. */
gt_status gt_secret_new(const gt_task *task, size_t size, gt_secret *secret);
/* Reads a file, or a pipe. */
gt_status gt_secret_read(const gt_task *task, const char *path, gt_secret *secret);
/* Turns typed text into UTF-8, as gt_text_decode does; anything else stays as it is. */
void gt_secret_decode_text(const gt_task *task, gt_secret *secret);
void gt_secret_release(gt_secret *secret);

#endif
