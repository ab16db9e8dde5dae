/* X.509 certificates: a signer's chain, or a set of roots. */
#ifndef GT_CRYPTO_KEYS_CHAIN_H
#define GT_CRYPTO_KEYS_CHAIN_H

#include "base/task.h"
#include "crypto/keys/keyfile.h"

/* These limit a signer's chain, which comes from strangers. A real one has two to four
 * certificates. */
enum {
    GT_CHAIN_MOST_CERTIFICATES = 16,
    GT_CHAIN_MOST_BYTES = 256 << 10
};

typedef struct gt_certificate {
    struct x509_st *x509;
    gt_key_part part; /* its DER and its key, in the task's arena */
} gt_certificate;

/* Declare it `GT_AUTO(gt_chain) chain = {0};`, after the arena that it lives in. */
typedef struct gt_chain {
    gt_certificate *certificates;
    size_t count;
} gt_chain;

/* These give at least one certificate, or fail with GT_ERR_INVALID. The first reads a file that the
 * user named, and the second a signer's chain in PEM. */
gt_status gt_chain_load(const gt_task *task, const char *path, gt_chain *chain);
gt_status gt_chain_parse(const gt_task *task, gt_str text, gt_chain *chain);
/* Does the work of gt_chain_load on a file that is already read. */
gt_status gt_chain_of_file(const gt_task *task, const gt_key_file *file, const char *path,
                           gt_chain *chain);
void gt_chain_release(gt_chain *chain);

/* Moves certificate `leaf` to the front and each issuer behind it, and drops the others. */
void gt_chain_arrange(gt_chain *chain, size_t leaf);
/* Encodes the chain as PEM, in the arena. */
gt_str gt_chain_text(gt_arena *arena, const gt_chain *chain);

/* These give a certificate's names as RFC 2253 writes them, in the arena. */
const char *gt_certificate_subject(gt_arena *arena, const struct x509_st *certificate);
const char *gt_certificate_issuer(gt_arena *arena, const struct x509_st *certificate);
/* Says whether the certificate names itself as its issuer, or was signed by its own key under
 * another name. Marks the arena if memory runs out. */
bool gt_certificate_is_self_signed(gt_arena *arena, struct x509_st *certificate);

/* Makes a certificate in which `key` vouches for itself, as DER. Its last
 * GT_SIGNATURE_SIZE bytes are for the caller to fill, with that key's signature of `message`. The
 * bytes depend only on the key and the name. */
gt_status gt_certificate_draft(const gt_task *task, const gt_public_key *key,
                               const char *common_name, gt_buffer *der, gt_buffer *message);

#endif
