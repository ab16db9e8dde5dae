/* Has another program sign, for a key that lives in a KMS or on a token. */
#ifndef GT_CRYPTO_KEYS_SIGN_COMMAND_H
#define GT_CRYPTO_KEYS_SIGN_COMMAND_H

#include "base/task.h"
#include "crypto/keys/ed25519.h"

/* Runs `command` in a shell, with the message as its standard input. It must print the signature
 * raw, in hex or in Base64. One that `key` did not make is GT_ERR_INVALID. */
gt_status gt_sign_by_command(const gt_task *task, const char *command, const gt_public_key *key,
                             gt_str message, gt_signature *signature);

#endif
