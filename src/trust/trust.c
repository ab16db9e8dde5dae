/* The trust table, row by row. */
#include "trust/trust.h"

#include "crypto/keys/key.h"

gt_status gt_policy_load(const gt_task *task, const gt_trust *trust, gt_policy *policy)
{
    gt_trust given;
    GT_TRY(GT_OPTIONS_READ(&given, trust, task->error));
    policy->strict = given.strict || given.root_path;
    policy->key_path = given.public_key_path;
    if (given.public_key_path)
        GT_TRY(gt_public_key_load(task, given.public_key_path, &policy->key));
    if (given.root_path)
        GT_TRY(gt_chain_load(task, given.root_path, &policy->roots));
    return GT_OK;
}

void gt_policy_release(gt_policy *policy)
{
    gt_chain_release(&policy->roots);
}

gt_status gt_policy_check_unsigned(const gt_task *task, const gt_policy *policy, const char *noun)
{
    if (policy->strict || policy->key_path)
        return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED, "the %s is not signed", noun),
                       task->error, "ask its publisher for a signed one");
    const char *code = gt_text_is(noun, "bundle") ? "BUNDLE_UNSIGNED" : "PACK_UNSIGNED";
    gt_warn(task, code, NULL, 0, "the %s is not signed", noun);
    return GT_OK;
}

static gt_status check_signature(const gt_task *task, const gt_signed *signature,
                                 const gt_public_key *key, const char *whose)
{
    bool good;
    GT_TRY(gt_ed25519_verify(key, signature->message, signature->signature, &good, task->error));
    if (!good)
        return gt_fail(task->error, GT_ERR_UNTRUSTED,
                       "the signature in %s is wrong: the key %s did not sign this content",
                       signature->name, whose);
    return GT_OK;
}

static gt_status check_pinned_key(const gt_task *task, const gt_policy *policy,
                                  const gt_public_key *key, const gt_signer *signer)
{
    if (!policy->key_path || memcmp(key, &policy->key, sizeof *key) == 0)
        return GT_OK;
    return gt_fail(task->error, GT_ERR_UNTRUSTED,
                   "the pack is signed with another key: %.16s, not %.16s from %s",
                   signer->fingerprint, gt_key_fingerprint(task->arena, &policy->key),
                   policy->key_path);
}

static gt_status check_strictly(const gt_task *task, const gt_policy *policy, const gt_chain *chain,
                                const gt_signer *signer)
{
    if (signer->self_signed)
        return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED,
                               "the certificate of %s is self-signed", signer->subject),
                       task->error, "to trust its key, use --pubkey without --strict or --trust");
    GT_TRY(gt_chain_verify(task, chain, policy->roots.count ? &policy->roots : NULL));
    if (!policy->roots.count)
        gt_warn(task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, so anyone could have made the chain of %s; name one with "
                "--trust",
                signer->subject);
    return GT_OK;
}

static void warn_unproven(const gt_task *task, const gt_signer *signer)
{
    if (signer->self_signed)
        gt_warn(task, "PACK_SELF_SIGNED", NULL, 0,
                "the certificate of %s is self-signed; check who signed with --pubkey",
                signer->subject);
    else if (signer->chain_length > 1)
        gt_warn(task, "PACK_CHAIN_UNCHECKED", NULL, 0,
                "the chain of %zu certificates was not checked; name its root with --trust",
                signer->chain_length);
}

gt_status gt_policy_check_chained(const gt_task *task, const gt_policy *policy,
                                  const gt_signed *signature, const gt_chain *chain,
                                  const char *signed_at, gt_report *report)
{
    const gt_certificate *leaf = &chain->certificates[0];
    gt_signer *signer = GT_NEW(task->arena, gt_signer);
    if (!signer)
        return gt_fail_memory(task->error);
    *signer = (gt_signer){.subject = gt_certificate_subject(task->arena, leaf->x509),
                          .issuer = gt_certificate_issuer(task->arena, leaf->x509),
                          .signed_at = signed_at,
                          .chain_length = chain->count,
                          .self_signed = gt_certificate_is_self_signed(task->arena, leaf->x509)};
    report->signer = signer;
    if (!leaf->part.key)
        return gt_fail(task->error, GT_ERR_UNTRUSTED,
                       "the certificate of %s is for %s key, not an Ed25519 one", signer->subject,
                       leaf->part.algorithm);
    gt_public_key key;
    memcpy(key.bytes, leaf->part.key, GT_KEY_SIZE);
    signer->fingerprint = gt_key_fingerprint(task->arena, &key);

    GT_TRY(check_signature(task, signature, &key, "of its certificate"));
    GT_TRY(check_pinned_key(task, policy, &key, signer));
    if (policy->strict)
        GT_TRY(check_strictly(task, policy, chain, signer));
    else if (!policy->key_path)
        warn_unproven(task, signer);
    report->signature_ok = true;
    return GT_OK;
}

static gt_status check_sizes(const gt_task *task, const gt_signed *signatures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (signatures[i].signature.size != GT_SIGNATURE_SIZE)
            return gt_fail(task->error, GT_ERR_UNTRUSTED,
                           "the signature in %s is wrong: it has %zu bytes, not %d",
                           signatures[i].name, signatures[i].signature.size, GT_SIGNATURE_SIZE);
    return GT_OK;
}

static gt_status check_without_key(const gt_task *task, const gt_policy *policy, const char *noun)
{
    if (policy->strict)
        return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED,
                               "the %s's signature has no certificate to check it by", noun),
                       task->error, "give the signer's public key with --pubkey");
    gt_warn(task, "SIGNATURE_UNCHECKED", NULL, 0,
            "the signature was not checked; give the signer's public key with --pubkey");
    return GT_OK;
}

gt_status gt_trust_check_bare(const gt_task *task, const char *noun, const gt_signed *signatures,
                              size_t count, const gt_trust *trust, gt_report *report)
{
    report->signature_ok = false;
    report->signer = NULL;
    GT_AUTO(gt_policy) policy = {0};
    GT_TRY(gt_policy_load(task, trust, &policy));
    if (count == 0)
        return gt_policy_check_unsigned(task, &policy, noun);
    gt_signer *signer = GT_NEW(task->arena, gt_signer);
    if (!signer)
        return gt_fail_memory(task->error);
    report->signer = signer;
    GT_TRY(check_sizes(task, signatures, count));
    if (!policy.key_path)
        return check_without_key(task, &policy, noun);

    const char *whose = gt_format(task->arena, "in %s", policy.key_path);
    for (size_t i = 0; i < count; i++)
        GT_TRY(check_signature(task, &signatures[i], &policy.key, whose));
    /* A bundle's roots are for the packs in it. */
    if (policy.roots.count && !gt_text_is(noun, "bundle"))
        gt_warn(task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, since the signature has no certificate; it fits the key %s",
                whose);
    signer->fingerprint = gt_key_fingerprint(task->arena, &policy.key);
    report->signature_ok = true;
    return GT_OK;
}
