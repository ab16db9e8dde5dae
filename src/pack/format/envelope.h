/* The signature of a ZIP pack: signatures/pack.sig and signatures/chain.pem. */
#ifndef GT_PACK_FORMAT_ENVELOPE_H
#define GT_PACK_FORMAT_ENVELOPE_H

#include "crypto/hash.h"
#include "pack/format/vocabulary.h"
#include "trust/evidence.h"

struct gt_identity;

typedef struct gt_envelope {
    gt_str signature; /* the bytes of each entry; `data` is NULL if the pack lacks it */
    gt_str chain;
} gt_envelope;

/* Signs `digest`. For one identity the sizes of both files are the same for every digest. */
gt_status gt_envelope_write(const gt_task *task, const struct gt_identity *identity,
                            const gt_hash *digest, gt_envelope *envelope);

/* Gathers the evidence of a pack whose signing digest is `digest`, which it borrows. An envelope
 * that is malformed, or is for another digest, is GT_ERR_UNTRUSTED. */
gt_status gt_envelope_gather(const gt_task *task, const gt_envelope *envelope,
                             const gt_hash *digest, gt_evidence *evidence);

#endif
