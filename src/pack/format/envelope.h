/* The signature of a ZIP pack: signatures/pack.sig and signatures/chain.pem. */
#ifndef GT_PACK_FORMAT_ENVELOPE_H
#define GT_PACK_FORMAT_ENVELOPE_H

#include <gtpack/pack.h>

#include "base/task.h"
#include "crypto/hash.h"
#include "pack/format/vocabulary.h"

struct gt_identity;

typedef struct gt_envelope {
    gt_str signature; /* the bytes of each entry; `data` is NULL if the pack lacks it */
    gt_str chain;
} gt_envelope;

/* Signs `digest`. For one identity the sizes of both files are the same for every digest. */
gt_status gt_envelope_write(const gt_task *task, const struct gt_identity *identity,
                            const gt_hash *digest, gt_envelope *envelope);

/* Applies `trust` to a pack whose signing digest is `digest`; an unsigned pack comes here too.
 * Sets the report's `signature_ok` and `signer`, in the task's arena, and warns through the task.
 * A refusal is GT_ERR_UNTRUSTED. */
gt_status gt_envelope_check(const gt_task *task, const gt_envelope *envelope, const gt_hash *digest,
                            const gt_trust *trust, gt_report *report);

#endif
