/* Ed25519 on raw keys. */
#ifndef GT_CRYPTO_KEYS_ED25519_H
#define GT_CRYPTO_KEYS_ED25519_H

#include "base/arena.h"

enum {
    GT_KEY_SIZE = 32,
    GT_SIGNATURE_SIZE = 64
};

typedef struct gt_public_key {
    unsigned char bytes[GT_KEY_SIZE];
} gt_public_key;

/* Declare it `GT_AUTO(gt_private_key) key = {0};` and it is wiped. */
typedef struct gt_private_key {
    unsigned char seed[GT_KEY_SIZE];
} gt_private_key;

typedef struct gt_signature {
    unsigned char bytes[GT_SIGNATURE_SIZE];
} gt_signature;

/* Views a key, a signature or a hash as a gt_str. */
#define GT_BYTES_OF(pointer) ((gt_str){(const char *)(pointer)->bytes, sizeof(pointer)->bytes})

void gt_private_key_release(gt_private_key *key);
gt_status gt_private_key_random(gt_private_key *key, gt_error *error);

gt_status gt_ed25519_public_key(const gt_private_key *key, gt_public_key *public_key,
                                gt_error *error);
gt_status gt_ed25519_sign(const gt_private_key *key, gt_str message, gt_signature *signature,
                          gt_error *error);
/* A wrong signature, of any length, is no failure: it leaves `*good` false. */
gt_status gt_ed25519_verify(const gt_public_key *key, gt_str message, gt_str signature, bool *good,
                            gt_error *error);

/* Returns the key's BLAKE3 hash in hex, in the arena. */
const char *gt_key_fingerprint(gt_arena *arena, const gt_public_key *key);

#endif
