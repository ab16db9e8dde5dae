/* A policy says whose signature is good enough. It is loaded once, and then judges any number of
 * files, from any thread. A new setting is read in policy.c, and a new rule goes in judge.c. */
#ifndef GT_TRUST_POLICY_H
#define GT_TRUST_POLICY_H

#include <gtpack/pack.h>

#include "trust/evidence.h"

/* Declare it `GT_AUTO(gt_policy) policy = {0};`, after the arena that it is loaded into. */
typedef struct gt_policy {
    bool strict, content_only; /* as in gt_trust */
    const char *key_flag;      /* the flag that gives the key, for hints */
    const char *key_path;      /* NULL if any key will do */
    gt_public_key key;
    gt_chain roots;                    /* empty if none were given */
    const char *const *muted_warnings; /* optional: codes that need not be shown; ends in NULL */
} gt_policy;

typedef struct gt_verdict {
    bool signature_ok;         /* a signature was checked, and is good */
    const gt_signer *signer;   /* NULL if the file is unsigned; it is set after a refusal too */
    const char *accepted_name; /* the name of the good signature, where one of several suffices */
} gt_verdict;

/* Reads the key and the roots into the task's arena. `trust` may be NULL. */
gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy);
void gt_policy_release(gt_policy *policy);

/* Turns the policy that gave `verdict` on a bundle into the policy for the packs inside it. They
 * have a key of their own, and `key_path` is NULL if any will do. */
gt_status gt_policy_enter_bundle(const gt_task *task, gt_policy *policy, const gt_verdict *verdict,
                                 const char *key_path);

/* Fills the verdict, in the task's arena, and warns through the task of what it could not check.
 * A refusal is GT_ERR_UNTRUSTED. */
gt_status gt_policy_judge(const gt_task *task, const gt_policy *policy, const gt_evidence *evidence,
                          gt_verdict *verdict);

#endif
