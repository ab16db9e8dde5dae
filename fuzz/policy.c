/* Policy files. Whatever is accepted has only rules that can be met, and lets an unsigned pack pass
 * only by a rule that says so. */
#include "trust/policy.h"

#include "support/fuzz.h"

static void judge_unsigned(const gt_task *task, const gt_policy *policy, const char *id)
{
    const gt_evidence evidence = {GT_EVIDENCE_PACK, id, "1.0.0-rc.1"};
    gt_verdict verdict;
    if (fuzz_accepted(task, gt_policy_judge(task, policy, &evidence, &verdict)))
        REQUIRE(gt_value_is_true(gt_get(gt_get(verdict.record, "rule"), "unsigned")));
    REQUIRE(!verdict.signature_ok);
}

void fuzz_one(const gt_task *task, gt_str input)
{
    /* No folder has this name, and an absolute path could name a device that never ends. */
    if (gt_str_contains(input, "/") || gt_str_contains(input, "\\"))
        return;
    GT_AUTO(gt_policy) policy = {.key_flag = "--pubkey"};
    if (!fuzz_accepted(task, gt_rules_parse(task, input, "/dev/null/trust.yaml", &policy.rules)))
        return;
    for (size_t i = 0; i < policy.rules.count; i++) {
        const gt_trust_rule *rule = &policy.rules.items[i];
        REQUIRE(rule->threshold <= rule->party_count);
        REQUIRE(gt_pattern_matches(rule->pattern, rule->pattern));
        judge_unsigned(task, &policy, rule->pattern);
    }
    judge_unsigned(task, &policy, "acme.shop");
}
