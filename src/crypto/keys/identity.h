/* The insides of a gt_identity, for the code that writes signatures. */
#ifndef GT_CRYPTO_KEYS_IDENTITY_H
#define GT_CRYPTO_KEYS_IDENTITY_H

#include <gtpack/sign.h>

#include "base/task.h"
#include "crypto/keys/ed25519.h"

enum {
    GT_IDENTITY_SECRETS = 2
};

struct gt_identity {
    gt_arena *arena; /* holds this struct and its text */
    gt_private_key private_key;
    const char *command; /* optional: signs in place of the private key */
    gt_public_key public_key;
    const char *fingerprint;
    const char *subject;
    const char *signed_at; /* RFC 3339 */
    gt_str chain;          /* PEM, the key's own certificate first; see gt_identity_chain */
    bool has_given_chain;  /* and not one that was self-signed for it */
    /* The real paths of the files that it came from; NULL where there is none. */
    const char *secret_paths[GT_IDENTITY_SECRETS]; /* the key, then its passphrase */
    const char *chain_path, *public_key_path;
};

GT_DEFINE_OWNED(gt_identity, gt_identity_free)

/* Refuses to write over one of the identity's files. `identity` and `path` may be NULL. */
gt_status gt_identity_check_output(const gt_task *task, const gt_identity *identity,
                                   const char *path);

gt_status gt_identity_sign(const gt_task *task, const gt_identity *identity, gt_str message,
                           gt_signature *signature);
/* Gives the identity's chain as PEM, which lives as long as the identity and the task's arena. */
gt_status gt_identity_chain(const gt_task *task, const gt_identity *identity, gt_str *chain);

#endif
