/* Private keys under a passphrase. */
#ifndef GT_CRYPTO_KEYS_DECRYPT_H
#define GT_CRYPTO_KEYS_DECRYPT_H

#include <gtpack/sign.h>

#include "crypto/keys/keyform.h"
#include "crypto/secret.h"

/* Gets the passphrase as the options say, and opens an EncryptedPrivateKeyInfo with it. `*part`
 * points into `plain`. */
gt_status gt_key_decrypt(const gt_task *task, const gt_identity_options *options, gt_str encrypted,
                         gt_secret *plain, gt_key_part *part);

#endif
