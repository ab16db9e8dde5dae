/* Evidence is what a file offers as proof of who made it. Each format gathers it and refuses only a
 * signature that is malformed or is for other content. Whom to believe is for trust/policy.h. */
#ifndef GT_TRUST_EVIDENCE_H
#define GT_TRUST_EVIDENCE_H

#include "base/buffer.h"
#include "crypto/keys/chain.h"

typedef enum gt_evidence_kind {
    GT_EVIDENCE_PACK,
    GT_EVIDENCE_BUNDLE,
    GT_EVIDENCE_MANIFEST, /* a manifest outside any pack */
    GT_EVIDENCE_WASM      /* a loose component, which has no place for a signature */
} gt_evidence_kind;

/* An Ed25519 signature and the message that it claims to sign. */
typedef struct gt_signed {
    const char *name; /* the file that holds it, or in a manifest its key id */
    gt_str message;
    gt_str signature; /* raw bytes */
} gt_signed;

/* Declare it `GT_AUTO(gt_evidence) evidence = {kind};`. It borrows the bytes that it points to. */
typedef struct gt_evidence {
    gt_evidence_kind kind;
    gt_buffer signatures;  /* of gt_signed; empty if the file is unsigned */
    gt_chain chain;        /* the certificates of the only signature; empty if there are none */
    const char *signed_at; /* optional */
    const char *missing;   /* optional: the absent entry that would have signed the manifest */
} gt_evidence;

static inline void gt_evidence_add(gt_evidence *evidence, gt_signed signature)
{
    gt_buffer_add(&evidence->signatures, &signature, sizeof signature);
}

static inline void gt_evidence_release(gt_evidence *evidence)
{
    gt_buffer_release(&evidence->signatures);
    gt_chain_release(&evidence->chain);
}

#endif
