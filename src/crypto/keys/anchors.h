/* Anchors are what a chain is checked against: trusted roots, and their revocation lists. */
#ifndef GT_CRYPTO_KEYS_ANCHORS_H
#define GT_CRYPTO_KEYS_ANCHORS_H

#include "base/buffer.h"
#include "crypto/keys/chain.h"

/* Declare it `GT_AUTO(gt_anchors) anchors = {0};`, after the arena that it is loaded into. */
typedef struct gt_anchors {
    gt_buffer roots; /* of gt_certificate */
    gt_buffer lists; /* of X509_CRL pointers */
} gt_anchors;

/* Adds the certificates in a file, of which there must be one, and any revocation lists in it. */
gt_status gt_anchors_add_roots(const gt_task *task, const char *path, gt_anchors *anchors);
/* Adds the revocation lists in a file: one or more as PEM, or one as DER. */
gt_status gt_anchors_add_lists(const gt_task *task, const char *path, gt_anchors *anchors);
void gt_anchors_release(gt_anchors *anchors);

/* Fails with GT_ERR_UNTRUSTED unless every link and date is good, the first certificate may sign
 * code, and the chain leads to one of the roots. If there are any lists, each issuer needs a
 * current one, and none may revoke a link. If `anchors` is NULL, the chain's last certificate is
 * trusted. */
gt_status gt_chain_verify(const gt_task *task, const gt_chain *chain, const gt_anchors *anchors);

#endif
