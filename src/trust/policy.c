/* Makes a policy from the caller's gt_trust. No other file of the library reads that struct. */
#include "trust/policy.h"

#include "crypto/keys/key.h"

static gt_status load_key(const gt_task *task, gt_policy *policy, const char *flag,
                          const char *path)
{
    policy->key_flag = flag;
    policy->key_path = gt_arena_text(task->arena, path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    return path ? gt_public_key_load(task, path, &policy->key) : GT_OK;
}

gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy)
{
    gt_trust given;
    GT_TRY(GT_OPTIONS_READ(&given, trust, task->error));
    policy->strict = given.strict || given.root_path;
    policy->content_only = given.content_only;
    GT_TRY(load_key(task, policy, "--pubkey", given.public_key_path));
    return given.root_path ? gt_chain_load(task, given.root_path, &policy->roots) : GT_OK;
}

void gt_policy_release(gt_policy *policy)
{
    gt_chain_release(&policy->roots);
}

gt_status gt_policy_enter_bundle(const gt_task *task, gt_policy *policy, const gt_verdict *verdict,
                                 const char *key_path)
{
    /* These warn that nobody is known to stand behind a pack, but the bundle's signer does. */
    static const char *const answered[] = {"PACK_UNSIGNED", "PACK_SELF_SIGNED",
                                           "PACK_CHAIN_UNCHECKED", "SIGNATURE_UNCHECKED", NULL};
    policy->muted_warnings = verdict->signature_ok ? answered : NULL;
    return load_key(task, policy, "--pack-pubkey", key_path);
}
