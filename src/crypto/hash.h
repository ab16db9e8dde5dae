/* Hashes with BLAKE3: all at once, as a stream, or in pieces that threads hash independently. */
#ifndef GT_CRYPTO_HASH_H
#define GT_CRYPTO_HASH_H

#include <blake3.h>

#include "base/str.h"

enum {
    GT_HASH_SIZE = 32,
    GT_HASH_HEX_SIZE = 2 * GT_HASH_SIZE + 1,
    /* A piece is a subtree of BLAKE3, small enough to stay in a core's cache from read to write. */
    GT_PIECE_SIZE = 256 << 10
};

typedef struct gt_hash {
    unsigned char bytes[GT_HASH_SIZE];
} gt_hash;

static inline bool gt_hash_equal(const gt_hash *a, const gt_hash *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

typedef struct gt_hash_text {
    char text[GT_HASH_HEX_SIZE];
} gt_hash_text;

/* Returns any digest of GT_HASH_SIZE bytes in hex. */
static inline gt_hash_text gt_hash_hex(const void *digest)
{
    gt_hash_text hex;
    gt_hex_encode(digest, GT_HASH_SIZE, hex.text);
    return hex;
}

gt_hash gt_blake3(gt_str bytes);

typedef blake3_hasher gt_hasher;

void gt_hasher_begin(gt_hasher *hasher);
void gt_hasher_add(gt_hasher *hasher, const void *bytes, size_t size);
gt_hash gt_hasher_end(const gt_hasher *hasher);

/* BLAKE3's output can be of any length; the usual digest is its start. */
void gt_hasher_end_long(const gt_hasher *hasher, void *bytes, size_t size);

/* Returns how many pieces an input of `size` bytes has, which is at least one. */
static inline uint64_t gt_piece_count(uint64_t size)
{
    return size ? (size - 1) / GT_PIECE_SIZE + 1 : 1;
}

/* Returns the size of piece `number`. */
static inline size_t gt_piece_size(uint64_t size, uint64_t number)
{
    return GT_MIN(size - number * GT_PIECE_SIZE, (uint64_t)GT_PIECE_SIZE);
}

/* Returns the inner hash of one piece of an input that has several. Only the last may be short. */
gt_hash gt_blake3_piece(gt_str bytes, uint64_t number);
/* Joins the inner hashes of two or more pieces into the input's digest, and overwrites them. */
gt_hash gt_blake3_join(gt_hash *pieces, size_t count);

#endif
