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
/* Compares in a time that tells nothing of where the two differ. */
bool gt_secret_equal(gt_str a, gt_str b);

/* These give random bytes, and 32 random hex digits, in the task's arena. */
gt_status gt_random_bytes(const gt_task *task, size_t size, gt_str *bytes);
gt_status gt_random_id(const gt_task *task, const char **id);

void gt_secret_release(gt_secret *secret);

#endif
