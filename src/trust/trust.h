/* The trust policy: whether a signature, or the lack of one, is good enough. docs/trust.md has the
 * table.
 *
 * These calls set the report's `signature_ok` and `signer`, in the task's arena, and warn through
 * the task. A refusal is GT_ERR_UNTRUSTED. A key or root file that cannot be read is a failure
 * whether or not there is a signature. `trust` may be NULL. */
#ifndef GT_TRUST_TRUST_H
#define GT_TRUST_TRUST_H

#include <gtpack/pack.h>

#include "crypto/keys/chain.h"

/* An Ed25519 signature and what it claims to sign. */
typedef struct gt_signed {
    const char *name; /* of the file that holds it, for messages */
    gt_str message;
    gt_str signature; /* raw */
} gt_signed;

/* For signatures that come without certificates. All must be by the trusted key. A `count` of 0
 * means unsigned. `noun` is "pack" or "bundle". */
gt_status gt_trust_check_bare(const gt_task *task, const char *noun, const gt_signed *signatures,
                              size_t count, const gt_trust *trust, gt_report *report);

/* A gt_trust with its files read. Declare it `GT_AUTO(gt_policy) policy = {0};`. */
typedef struct gt_policy {
    bool strict;
    const char *key_path; /* NULL if any key will do */
    gt_public_key key;
    gt_chain roots; /* empty if none were given */
} gt_policy;

gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy);
void gt_policy_release(gt_policy *policy);

gt_status gt_policy_check_unsigned(const gt_task *task, const gt_policy *policy, const char *noun);

/* For a signature by the key of the chain's first certificate. `signed_at` may be NULL. */
gt_status gt_policy_check_chained(const gt_task *task, const gt_policy *policy,
                                  const gt_signed *signature, const gt_chain *chain,
                                  const char *signed_at, gt_report *report);

#endif
