/* The one loader of key files, in the forms that people bring. */
#ifndef GT_CRYPTO_KEYS_KEY_H
#define GT_CRYPTO_KEYS_KEY_H

#include <gtpack/sign.h>

#include "base/task.h"
#include "crypto/keys/ed25519.h"

/* Reads SPKI as PEM or DER, 32 raw bytes, hex, Base64, an ssh-ed25519 line, or a certificate. Any
 * other content is GT_ERR_INVALID, with a message that says what it is. */
gt_status gt_public_key_load(const gt_task *task, const char *path, gt_public_key *key);

/* Loads the options' `key_path`, with a passphrase if it needs one. */
gt_status gt_private_key_load(const gt_task *task, const gt_identity_options *options,
                              gt_private_key *key);

#endif
