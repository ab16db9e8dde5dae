/* Computes SHA-256, which registries, locks and bundles use. The first use loads OpenSSL. */
#ifndef GT_CRYPTO_SHA256_H
#define GT_CRYPTO_SHA256_H

#include "base/task.h"
#include "crypto/hash.h"

/* Holds a digest that is being computed. It needs no release. */
typedef struct gt_sha256_state {
    uint64_t opaque[14];
} gt_sha256_state;

gt_status gt_sha256_begin(gt_sha256_state *state, gt_error *error);
void gt_sha256_add(gt_sha256_state *state, const void *bytes, size_t size);
/* This gt_sink adds to the gt_sha256_state in `user`. */
gt_status gt_sha256_sink(void *user, const void *bytes, size_t size, gt_error *error);
gt_hash gt_sha256_end(gt_sha256_state *state);

gt_status gt_sha256(gt_str bytes, gt_hash *digest, gt_error *error);
/* Computes the HMAC of RFC 2104. */
gt_status gt_hmac_sha256(gt_str key, gt_str message, gt_hash *code, gt_error *error);
/* Hashes a regular file in a fixed amount of memory. `size` may be NULL. */
gt_status gt_sha256_file(const gt_task *task, const char *path, gt_hash *digest, uint64_t *size);

/* Returns "sha256:<hex>", in the arena. */
const char *gt_sha256_text(gt_arena *arena, const gt_hash *digest);

#endif
