/* The one loader of key files, in the forms that people bring. */
#ifndef GT_CRYPTO_KEYS_KEY_H
#define GT_CRYPTO_KEYS_KEY_H

#include <gtpack/sign.h>

#include "base/buffer.h"
#include "base/task.h"
#include "crypto/keys/ed25519.h"

/* Reads SPKI as PEM or DER, 32 raw bytes, hex, Base64, an ssh-ed25519 line, or a certificate. Any
 * other content is GT_ERR_INVALID, with a message that says what it is. */
gt_status gt_public_key_load(const gt_task *task, const char *path, gt_public_key *key);

/* Declare it `GT_AUTO(gt_keyring) keys = {0};`. */
typedef struct gt_keyring {
    gt_buffer keys; /* of gt_public_key */
} gt_keyring;

/* Works like gt_public_key_load, but the file may hold several keys. */
gt_status gt_keyring_add(const gt_task *task, const char *path, gt_keyring *ring);
/* `key` is GT_KEY_SIZE bytes, or NULL, which no ring has. */
bool gt_keyring_has(const gt_keyring *ring, const void *key);

static inline size_t gt_keyring_count(const gt_keyring *ring)
{
    return GT_BUFFER_COUNT(&ring->keys, gt_public_key);
}

static inline const gt_public_key *gt_keyring_at(const gt_keyring *ring, size_t index)
{
    return &GT_BUFFER_ITEMS(&ring->keys, gt_public_key)[index];
}

static inline void gt_keyring_release(gt_keyring *ring)
{
    gt_buffer_release(&ring->keys);
}

/* Loads the options' `key_path`, with a passphrase if it needs one. */
gt_status gt_private_key_load(const gt_task *task, const gt_identity_options *options,
                              gt_private_key *key);

#endif
