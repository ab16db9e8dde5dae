/* Makes a policy from the caller's gt_trust. No other file of the library reads that struct. */
#include "trust/policy.h"

#include "base/io/file.h"

static gt_status add_keys(const gt_task *task, gt_policy *policy, const char *path)
{
    if (!path)
        return GT_OK;
    policy->key_paths = policy->key_paths
                            ? gt_format(task->arena, "%s or %s", policy->key_paths, path)
                            : gt_arena_text(task->arena, path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    return gt_keyring_add(task, path, &policy->keys);
}

static gt_status load_rules(const gt_task *task, const char *path, gt_rules *rules)
{
    gt_str bytes;
    const gt_status status = gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &bytes);
    if (status != GT_OK && status != GT_ERR_MEMORY)
        gt_error_prefix(task->error, "the trust policy");
    return status == GT_OK ? gt_rules_parse(task, bytes, path, rules) : status;
}

gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy)
{
    gt_trust given;
    GT_TRY(GT_OPTIONS_READ(&given, trust, task->error));
    policy->strict = given.strict || given.root_path;
    policy->content_only = given.content_only;
    policy->record = given.record;
    policy->key_flag = "--pubkey";
    if (given.expect && !gt_selector_parse(task->arena, given.expect, &policy->expected))
        return gt_fail(task->error, GT_ERR_USAGE, "--expect takes ID or ID@REQUIREMENT, not \"%s\"",
                       given.expect);
    GT_TRY(add_keys(task, policy, given.public_key_path));
    for (const char *const *path = given.other_key_paths; path && *path; path++)
        GT_TRY(add_keys(task, policy, *path));
    if (given.root_path)
        GT_TRY(gt_anchors_add_roots(task, given.root_path, &policy->anchors));
    if (given.policy_path)
        GT_TRY(load_rules(task, given.policy_path, &policy->rules));
    return gt_arena_check(task->arena, task->error);
}

void gt_policy_release(gt_policy *policy)
{
    gt_keyring_release(&policy->keys);
    gt_anchors_release(&policy->anchors);
    gt_rules_release(&policy->rules);
}

bool gt_trust_wants_record(const gt_trust *trust)
{
    gt_trust given;
    return GT_OPTIONS_READ(&given, trust, NULL) == GT_OK && given.record;
}

bool gt_trust_is_demanding(const gt_trust *trust)
{
    gt_trust given;
    return GT_OPTIONS_READ(&given, trust, NULL) != GT_OK || given.public_key_path ||
           (given.other_key_paths && *given.other_key_paths) || given.root_path || given.strict ||
           given.policy_path || given.expect;
}

gt_status gt_policy_enter_bundle(const gt_task *task, gt_policy *policy, const gt_verdict *verdict,
                                 const char *key_path)
{
    /* These warn that nobody is known to stand behind a pack, but the bundle's signer does. */
    static const char *const answered[] = {"PACK_UNSIGNED", "PACK_SELF_SIGNED",
                                           "PACK_CHAIN_UNCHECKED", "SIGNATURE_UNCHECKED", NULL};
    policy->muted_warnings = verdict->signature_ok ? answered : NULL;
    gt_policy_expect_any(policy);
    gt_keyring_release(&policy->keys);
    policy->key_paths = NULL;
    policy->key_flag = "--pack-pubkey";
    return add_keys(task, policy, key_path);
}
