/* Hashes up to sixteen unrelated nodes of BLAKE3 trees at once. The official kernels take only
 * whole chunks that follow each other, so a file of a few KiB leaves most of their lanes idle. */
#ifndef GT_CRYPTO_LANES_H
#define GT_CRYPTO_LANES_H

#include "crypto/hash.h"

enum {
    GT_LANES = 16
};

/* Hashes whole chunks that follow each other with an official kernel, at most one piece of them. */
void gt_blake3_chunks(const char *bytes, size_t count, uint64_t first_chunk, gt_hash *nodes);

/* Each lane is a chunk of at least one byte, or the two children of a parent. */
typedef struct gt_lanes {
    size_t count;
    const void *input[GT_LANES];
    void *output[GT_LANES];
    uint32_t size[GT_LANES];
    uint32_t counter[GT_LANES];
    uint32_t first_flags[GT_LANES], last_flags[GT_LANES]; /* of the first and the last block */
} gt_lanes;

typedef struct gt_lanes_kernel {
    size_t width; /* the most lanes that `hash` takes */
    void (*hash)(const gt_lanes *lanes);
} gt_lanes_kernel;

/* Each is named for the bits in its vectors. Only x86-64 has the wider two. */
extern const gt_lanes_kernel gt_lanes_128, gt_lanes_256, gt_lanes_512;

/* Returns the widest kernel that this processor can run, or NULL if it can run none. */
const gt_lanes_kernel *gt_lanes_find_kernel(void);

#endif
