/* Signatures: a line of pack.sig, then a chain in PEM or one certificate in DER. The seeds sign the
 * digest of no bytes, and no envelope may pass for two digests. */
#include "pack/format/envelope.h"

#include "crypto/base64.h"
#include "support/fuzz.h"
#include "trust/policy.h"

static gt_str as_pem(const gt_task *task, gt_str chain)
{
    if (!gt_str_starts_with(chain, "\x30"))
        return chain;
    return gt_str_of(gt_format(task->arena,
                               "-----BEGIN CERTIFICATE-----\n%s\n-----END CERTIFICATE-----\n",
                               gt_base64_encode(task->arena, chain, GT_BASE64_STANDARD).data));
}

static bool passes(const gt_task *task, const gt_envelope *envelope, gt_str content, bool strict)
{
    const gt_hash digest = gt_blake3(content);
    const gt_policy policy = {.strict = strict, .key_flag = "--pubkey"};
    GT_AUTO(gt_evidence) evidence = {GT_EVIDENCE_PACK};
    gt_verdict report = {0};
    const bool passed =
        fuzz_accepted(task, gt_envelope_gather(task, envelope, &digest, &evidence)) &&
        fuzz_accepted(task, gt_policy_judge(task, &policy, &evidence, &report));
    REQUIRE(report.signature_ok == passed);
    if (passed) {
        REQUIRE(!strict || !report.signer->self_signed);
        fuzz_touch(report.signer->subject);
        fuzz_touch(report.signer->issuer);
    }
    return passed;
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_str signature = gt_str_of(fuzz_take_line(task, &input));
    const gt_envelope envelope = {signature, as_pem(task, input)};
    if (!passes(task, &envelope, GT_STR(""), false))
        return;
    REQUIRE(!passes(task, &envelope, GT_STR("other"), false));
    passes(task, &envelope, GT_STR(""), true);
}
