/* Hashes many small inputs with BLAKE3 at once, because one alone cannot fill the SIMD lanes. */
#ifndef GT_CRYPTO_HASH_BATCH_H
#define GT_CRYPTO_HASH_BATCH_H

#include "crypto/hash.h"

enum {
    GT_HASH_BATCH_INPUTS = 64
};

/* A batch starts as {0}. */
typedef struct gt_hash_batch {
    size_t count, chunk_count;
    gt_str inputs[GT_HASH_BATCH_INPUTS];
    unsigned char *digests[GT_HASH_BATCH_INPUTS];
} gt_hash_batch;

/* `digest` is filled by the next gt_hash_batch_finish at the latest. Until then, neither it nor
 * `bytes` may move or change. */
void gt_hash_batch_add(gt_hash_batch *batch, gt_str bytes, unsigned char digest[GT_HASH_SIZE]);
/* Leaves the batch empty, and ready for more. */
void gt_hash_batch_finish(gt_hash_batch *batch);

#endif
