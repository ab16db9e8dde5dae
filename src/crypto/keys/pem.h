/* PEM: Base64 between a BEGIN and an END line. */
#ifndef GT_CRYPTO_KEYS_PEM_H
#define GT_CRYPTO_KEYS_PEM_H

#include "base/buffer.h"

typedef struct gt_pem_block {
    gt_str label; /* "CERTIFICATE" */
    gt_str body;  /* `data` is NULL if the block has no end */
} gt_pem_block;

/* Takes the next block off `*rest`, with any text before it. Returns false if there is none. */
bool gt_pem_next(gt_str *rest, gt_pem_block *block);

/* Writes at most `block->body.size` bytes to `room`. Returns false if the block is damaged. */
bool gt_pem_decode(const gt_pem_block *block, char *room, gt_str *bytes);

void gt_pem_write(gt_buffer *text, const char *label, gt_str bytes);

#endif
