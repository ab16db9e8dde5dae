/* SHA-1 is here only because SPDX and the WebSocket handshake require it. No trust depends on it.
 */
#ifndef GT_CRYPTO_SHA1_H
#define GT_CRYPTO_SHA1_H

#include "base/arena.h"

#define GT_SHA1_SIZE 20

/* Holds a digest that is being computed. It needs no release. */
typedef struct gt_sha1_state {
    uint64_t opaque[12];
} gt_sha1_state;

gt_status gt_sha1_begin(gt_sha1_state *state, gt_error *error);
void gt_sha1_add(gt_sha1_state *state, const void *bytes, size_t size);
/* Writes the GT_SHA1_SIZE bytes of the digest. */
void gt_sha1_end_to(gt_sha1_state *state, void *digest);
/* Returns the digest in hex, in the arena. */
const char *gt_sha1_end(gt_sha1_state *state, gt_arena *arena);

#endif
