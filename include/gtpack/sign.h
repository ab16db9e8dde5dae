/* Keys, and signing a pack with one. Keys are Ed25519. */
#ifndef GTPACK_SIGN_H
#define GTPACK_SIGN_H

#include <gtpack/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Who signs: a private key, its certificates and the time of signing. The time is fixed when the
 * identity is made, from SOURCE_DATE_EPOCH or else the clock, so one identity signs the same
 * content to the same bytes. It may be used from many threads. */
typedef struct gt_identity gt_identity;

/* Asked once, and only for an encrypted key. Writes at most `capacity` bytes to `passphrase`, which
 * the library wipes, and stores their number. Any status but GT_OK becomes the call's. */
typedef gt_status (*gt_passphrase_source)(void *user, const char *key_path, char *passphrase,
                                          size_t capacity, size_t *size, gt_error *error);

typedef struct gt_identity_options {
    size_t size;
    const gt_context *context;
    const char *key_path;        /* PKCS#8, as PEM or DER, encrypted or not */
    const char *chain_path;      /* the key's certificate and its issuers; NULL to self-sign */
    const char *passphrase_path; /* optional: its first line is the passphrase */
    gt_passphrase_source ask_passphrase; /* optional: used when there is no `passphrase_path` */
    void *user;                          /* for `ask_passphrase` */
    /* In place of `key_path`: a shell command that reads a message and prints its signature, raw,
     * in hex or in Base64. Each signature is checked against the key in `public_key_path`, or else
     * that of the first certificate in `chain_path`. */
    const char *command;
    const char *public_key_path;
} gt_identity_options;

/* Loads a key and its chain. Release `*identity` with gt_identity_free. Fails with
 * GT_ERR_NOT_FOUND, with GT_ERR_USAGE if a passphrase is needed and has no source, and with
 * GT_ERR_INVALID for another kind of key, a wrong passphrase or another key's certificate. */
GT_API gt_status gt_identity_load(const gt_identity_options *options, gt_identity **identity,
                                  gt_error *error);

/* Makes a throw-away key with a self-signed certificate for CN=greentic-dev-local. Release
 * `*identity` with gt_identity_free. Fails with GT_ERR_UNSUPPORTED if OpenSSL is missing. */
GT_API gt_status gt_identity_new_dev(gt_identity **identity, gt_error *error);

/* Wipes the private key and frees the identity. Takes NULL. */
GT_API void gt_identity_free(gt_identity *identity);

/* The subject of its certificate, such as "CN=Example". Owned by the identity. */
GT_API const char *gt_identity_subject(const gt_identity *identity);
/* BLAKE3 of its public key, in hex. Owned by the identity. */
GT_API const char *gt_identity_fingerprint(const gt_identity *identity);

typedef struct gt_keygen_options {
    size_t size;
    const gt_context *context;
    bool force; /* replace files that exist */
    char reserved[7];
} gt_keygen_options;

/* Belongs to the library, and may gain fields at its end. */
typedef struct gt_key_files {
    const char *private_key_path;
    const char *public_key_path;
    const char *fingerprint; /* BLAKE3 of the public key, in hex */
} gt_key_files;

/* Writes a new private key to `path` (PKCS#8 PEM, mode 0600) and its public key beside it (SPKI
 * PEM): KEY.pem gives KEY.pub. Both are on disk when the call returns. `*files` is owned by
 * `arena`. Fails with GT_ERR_EXISTS, and writes neither, if either file exists. */
GT_API gt_status gt_key_generate(const char *path, const gt_keygen_options *options,
                                 gt_arena *arena, const gt_key_files **files, gt_error *error);

typedef struct gt_sign_options {
    size_t size;
    const gt_context *context;
    const gt_identity *identity;
    const char *output_path; /* NULL: replace the pack itself */
} gt_sign_options;

/* Checks the content of the pack at `path`, then writes it with a signature that replaces any it
 * had. Fails as gt_pack_open does, and then writes nothing: a damaged pack is never signed.
 * Fails with GT_ERR_EXISTS if the change would void the detached signatures of the pack. */
GT_API gt_status gt_pack_sign(const char *path, const gt_sign_options *options, gt_error *error);

/* Checks the pack in the same way, but leaves it as it is, and adds a signature of the whole file
 * to those in `output_path`, or in <path>.sig if that is NULL. Signatures there that are for other
 * content are dropped. Fails with GT_ERR_UNTRUSTED if that file holds anything else. */
GT_API gt_status gt_pack_sign_detached(const char *path, const gt_sign_options *options,
                                       gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
