/* A policy says whose signature is good enough. It is loaded once, and then judges any number of
 * files, from any thread. A new setting is read in policy.c, and a new rule goes in judge.c. */
#ifndef GT_TRUST_POLICY_H
#define GT_TRUST_POLICY_H

#include <gtpack/pack.h>

#include "trust/rules.h"

/* Declare it `GT_AUTO(gt_policy) policy = {0};`, after the arena that it is loaded into. */
typedef struct gt_policy {
    bool strict, content_only, record; /* as in gt_trust */
    const char *key_flag;              /* the flag that gives the keys, for hints */
    const char *key_paths;             /* their files, for messages; NULL if any key will do */
    gt_keyring keys;
    gt_anchors anchors;   /* empty if no roots were given */
    gt_selector expected; /* has no pattern if any pack will do */
    gt_rules rules;
    const char *const *muted_warnings; /* optional: codes that need not be shown; ends in NULL */
} gt_policy;

typedef struct gt_verdict {
    bool signature_ok;         /* a signature was checked, and is good */
    const gt_signer *signer;   /* NULL if the file is unsigned; it is set after a refusal too */
    const char *accepted_name; /* the name of the good signature, where one of several suffices */
    const gt_value *record;    /* as in gt_report */
} gt_verdict;

/* Reads the keys, the roots and the policy file into the task's arena. `trust` may be NULL. */
gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy);
void gt_policy_release(gt_policy *policy);

/* Says whether evidence will need the file's SHA-256 for a record. `trust` may be NULL. */
bool gt_trust_wants_record(const gt_trust *trust);

/* Says whether the policy looks at what a file is, and not only at who signed it. */
static inline bool gt_policy_needs_id(const gt_policy *policy)
{
    return policy->rules.path || policy->expected.pattern || policy->record;
}

/* Turns the policy for the file that was asked for into the policy for the packs that come with
 * it, which have other ids. */
static inline void gt_policy_expect_any(gt_policy *policy)
{
    policy->expected = (gt_selector){0};
}

/* Turns the policy that gave `verdict` on a bundle into the policy for the packs inside it. They
 * have a key of their own, and `key_path` is NULL if any will do. */
gt_status gt_policy_enter_bundle(const gt_task *task, gt_policy *policy, const gt_verdict *verdict,
                                 const char *key_path);

/* Fills the verdict, in the task's arena, and warns through the task of what it could not check.
 * A refusal is GT_ERR_UNTRUSTED. */
gt_status gt_policy_judge(const gt_task *task, const gt_policy *policy, const gt_evidence *evidence,
                          gt_verdict *verdict);

#endif
