/* Evidence is what a file offers as proof of who made it. Each format gathers it and refuses only a
 * signature that is malformed or is for other content. Whom to believe is for trust/policy.h. */
#ifndef GT_TRUST_EVIDENCE_H
#define GT_TRUST_EVIDENCE_H

#include "base/buffer.h"
#include "crypto/hash.h"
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

/* A claim is all that one key is said to have signed. */
typedef struct gt_claim {
    gt_signed parts[2];    /* the zstd form signs two messages; otherwise the second has no name */
    gt_chain chain;        /* the key's certificates; empty for a bare signature */
    const char *signed_at; /* optional */
    const char *missing;   /* optional: the absent entry that would have signed the manifest */
} gt_claim;

/* Declare it `GT_AUTO(gt_evidence) evidence = {kind};`. It borrows the bytes that it points to. */
typedef struct gt_evidence {
    gt_evidence_kind kind;
    const char *id, *version; /* what the file says that it is; each may be NULL */
    const gt_hash *sha256;    /* of the whole file; NULL unless something needed it */
    gt_buffer claims;         /* of gt_claim; empty if the file is unsigned */
} gt_evidence;

/* Takes over the claim's chain. */
static inline void gt_evidence_add(gt_evidence *evidence, gt_claim claim)
{
    gt_buffer_add(&evidence->claims, &claim, sizeof claim);
    if (evidence->claims.failed)
        gt_chain_release(&claim.chain);
}

static inline void gt_evidence_release(gt_evidence *evidence)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&evidence->claims, gt_claim); i++)
        gt_chain_release(&GT_BUFFER_ITEMS(&evidence->claims, gt_claim)[i].chain);
    gt_buffer_release(&evidence->claims);
}

#endif
