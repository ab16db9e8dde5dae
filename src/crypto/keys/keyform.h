/* Telling keys and certificates apart by their bytes, and finding the Ed25519 key in them. */
#ifndef GT_CRYPTO_KEYS_KEYFORM_H
#define GT_CRYPTO_KEYS_KEYFORM_H

#include "crypto/keys/ed25519.h"

typedef enum gt_key_form {
    GT_FORM_UNKNOWN,
    GT_FORM_PRIVATE,
    GT_FORM_ENCRYPTED,     /* PKCS#8 under a passphrase */
    GT_FORM_ENCRYPTED_SSH, /* OpenSSH's own scheme, which OpenSSL lacks */
    GT_FORM_PUBLIC,
    GT_FORM_CERTIFICATE
} gt_key_form;

/* One key or certificate. Its pointers lead into the bytes that were examined. */
typedef struct gt_key_part {
    gt_key_form form;
    gt_str bytes;
    const char *algorithm;  /* with its article, "an RSA"; NULL if it is hidden by encryption */
    const char *key;        /* GT_KEY_SIZE bytes; NULL unless it is Ed25519 */
    const char *public_key; /* the same, where a private key records its public half */
} gt_key_part;

/* Recognises PKCS#8 in both versions, SPKI, X.509, and the older RSA and EC forms. */
gt_key_part gt_key_part_of_der(gt_str bytes);
/* Recognises the decoded content of a public or private OpenSSH key. */
gt_key_part gt_key_part_of_ssh(gt_str bytes);

/* Describes the part for a message, as in "an RSA private key". */
const char *gt_key_part_phrase(gt_arena *arena, const gt_key_part *part);

#endif
