/* Every rule of trust, as the table in docs/trust.md gives them. gt_policy_judge, at the end, picks
 * the rules by the evidence: no signature, a signature with certificates, or bare signatures. */
#include "crypto/keys/key.h"
#include "trust/policy.h"

typedef struct judging {
    const gt_task *task;
    const gt_policy *policy;
    const gt_evidence *evidence;
    const char *noun;
    gt_signer *signer;
    gt_verdict *verdict;
} judging;

#define REFUSE(self, ...) gt_fail((self)->task->error, GT_ERR_UNTRUSTED, __VA_ARGS__)

static gt_status judge_unsigned(const judging *self)
{
    const gt_evidence_kind kind = self->evidence->kind;
    const bool required = self->policy->strict || self->policy->key_path;
    if (kind == GT_EVIDENCE_WASM)
        return required ? REFUSE(self, "a loose .wasm file has no signature") : GT_OK;
    if (required)
        return gt_hint(REFUSE(self, "the %s is not signed", self->noun), self->task->error, "%s",
                       kind == GT_EVIDENCE_MANIFEST
                           ? "a build replaces the manifest, so sign it after the last one"
                           : "ask its publisher for a signed one");
    gt_warn(self->task, kind == GT_EVIDENCE_BUNDLE ? "BUNDLE_UNSIGNED" : "PACK_UNSIGNED", NULL, 0,
            "the %s is not signed", self->noun);
    return GT_OK;
}

static gt_status check_signature(const judging *self, const gt_signed *signature,
                                 const gt_public_key *key, const char *whose)
{
    bool good;
    GT_TRY(
        gt_ed25519_verify(key, signature->message, signature->signature, &good, self->task->error));
    return good ? GT_OK
                : REFUSE(self, "the signature in %s is wrong: the key %s did not sign this content",
                         signature->name, whose);
}

static gt_status check_chain(const judging *self)
{
    const gt_chain *roots = &self->policy->roots;
    const char *subject = self->signer->subject;
    if (self->signer->self_signed)
        return gt_hint(REFUSE(self, "the certificate of %s is self-signed", subject),
                       self->task->error, "to trust its key, use %s without --strict or --trust",
                       self->policy->key_flag);
    GT_TRY(gt_chain_verify(self->task, &self->evidence->chain, roots->count ? roots : NULL));
    if (!roots->count)
        gt_warn(self->task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, so anyone could have made the chain of %s; name one with "
                "--trust",
                subject);
    return GT_OK;
}

static void warn_unproven(const judging *self)
{
    if (self->signer->self_signed)
        gt_warn(self->task, "PACK_SELF_SIGNED", NULL, 0,
                "the certificate of %s is self-signed; check who signed with %s",
                self->signer->subject, self->policy->key_flag);
    else if (self->signer->chain_length > 1)
        gt_warn(self->task, "PACK_CHAIN_UNCHECKED", NULL, 0,
                "the chain of %zu certificates was not checked; name its root with --trust",
                self->signer->chain_length);
}

/* Describes the signer by the first certificate, and gives that certificate's key. */
static gt_status read_certificate(const judging *self, gt_public_key *key)
{
    gt_arena *arena = self->task->arena;
    const gt_certificate *leaf = &self->evidence->chain.certificates[0];
    *self->signer = (gt_signer){.subject = gt_certificate_subject(arena, leaf->x509),
                                .issuer = gt_certificate_issuer(arena, leaf->x509),
                                .signed_at = self->evidence->signed_at,
                                .chain_length = self->evidence->chain.count,
                                .self_signed = gt_certificate_is_self_signed(arena, leaf->x509)};
    if (!leaf->part.key)
        return REFUSE(self, "the certificate of %s is for %s key, not an Ed25519 one",
                      self->signer->subject, leaf->part.algorithm);
    memcpy(key->bytes, leaf->part.key, GT_KEY_SIZE);
    self->signer->fingerprint = gt_key_fingerprint(arena, key);
    return GT_OK;
}

static gt_status judge_certified(const judging *self, const gt_signed *signature)
{
    const gt_policy *policy = self->policy;
    gt_public_key key = {0};
    GT_TRY(read_certificate(self, &key));
    GT_TRY(check_signature(self, signature, &key, "of its certificate"));
    if (policy->key_path && memcmp(&key, &policy->key, sizeof key) != 0)
        return REFUSE(self, "the pack is signed with another key: %.16s, not %.16s from %s",
                      self->signer->fingerprint,
                      gt_key_fingerprint(self->task->arena, &policy->key), policy->key_path);
    if (policy->strict)
        GT_TRY(check_chain(self));
    else if (!policy->key_path)
        warn_unproven(self);
    self->verdict->signature_ok = true;
    return GT_OK;
}

static gt_status judge_without_key(const judging *self)
{
    const char *flag = self->policy->key_flag;
    if (self->policy->strict)
        return gt_hint(
            REFUSE(self, "the %s's signature has no certificate to check it by", self->noun),
            self->task->error, "give the signer's public key with %s", flag);
    gt_warn(self->task, "SIGNATURE_UNCHECKED", NULL, 0,
            "the signature was not checked; give the signer's public key with %s", flag);
    return GT_OK;
}

/* A bare signature has no certificate, so only the policy's key can check it. All must fit. */
static gt_status judge_bare(const judging *self, const gt_signed *signatures, size_t count)
{
    const gt_policy *policy = self->policy;
    for (size_t i = 0; i < count; i++)
        if (signatures[i].signature.size != GT_SIGNATURE_SIZE)
            return REFUSE(self, "the signature in %s is wrong: it has %zu bytes, not %d",
                          signatures[i].name, signatures[i].signature.size, GT_SIGNATURE_SIZE);
    if (!policy->key_path)
        return judge_without_key(self);

    const char *whose = gt_format(self->task->arena, "in %s", policy->key_path);
    for (size_t i = 0; i < count; i++)
        GT_TRY(check_signature(self, &signatures[i], &policy->key, whose));
    /* Roots that are given with a bundle are meant for the packs in it. */
    if (policy->roots.count && self->evidence->kind == GT_EVIDENCE_PACK)
        gt_warn(self->task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, since the signature has no certificate; it fits the key %s",
                whose);
    self->signer->fingerprint = gt_key_fingerprint(self->task->arena, &policy->key);
    self->verdict->signature_ok = true;
    return GT_OK;
}

/* Several parties may sign a bundle or a loose manifest, and one that is trusted is enough. */
static gt_status judge_any(const judging *self, const gt_signed *signatures, size_t count)
{
    gt_status status = GT_ERR_UNTRUSTED;
    for (size_t i = 0; i < count && status == GT_ERR_UNTRUSTED; i++) {
        GT_TRY(gt_check_cancelled(self->task));
        status = judge_bare(self, &signatures[i], 1);
        if (self->verdict->signature_ok)
            self->verdict->accepted_name = signatures[i].name;
    }
    if (status == GT_OK && self->task->error)
        *self->task->error = (gt_error){0};
    if (status == GT_ERR_UNTRUSTED && self->evidence->kind == GT_EVIDENCE_MANIFEST)
        return REFUSE(self,
                      "no signature fits %s: another key signed the manifest, or it has changed",
                      self->policy->key_path);
    return status;
}

/* A signature that leaves out the manifest counts as good only if the policy allows that. */
static gt_status judge_content_only(const judging *self)
{
    const char *fault = gt_format(self->task->arena,
                                  "the pack has no %s, so its signature covers its files' bytes, "
                                  "but not their names, the pack's name, its capabilities or its "
                                  "secrets",
                                  self->evidence->missing);
    if (self->verdict->signature_ok && !self->policy->content_only) {
        self->verdict->signature_ok = false;
        return gt_hint(REFUSE(self, "%s; --content-only accepts that", fault), self->task->error,
                       "or have it signed again with `greentic-pack sign`");
    }
    gt_warn(self->task, "PACK_CONTENT_ONLY", NULL, 0, "%s", fault);
    return GT_OK;
}

gt_status gt_policy_judge(const gt_task *task, const gt_policy *policy, const gt_evidence *evidence,
                          gt_verdict *verdict)
{
    static const char *const nouns[] = {[GT_EVIDENCE_PACK] = "pack",
                                        [GT_EVIDENCE_BUNDLE] = "bundle",
                                        [GT_EVIDENCE_MANIFEST] = "manifest",
                                        [GT_EVIDENCE_WASM] = "component"};
    *verdict = (gt_verdict){0};
    GT_TRY(gt_buffer_check(&evidence->signatures, task->error));
    const gt_signed *signatures = GT_BUFFER_ITEMS(&evidence->signatures, gt_signed);
    const size_t count = GT_BUFFER_COUNT(&evidence->signatures, gt_signed);
    judging self = {task, policy, evidence, nouns[evidence->kind], .verdict = verdict};
    if (count == 0)
        return judge_unsigned(&self);

    verdict->signer = self.signer = GT_NEW(task->arena, gt_signer);
    if (!self.signer)
        return gt_fail_memory(task->error);
    if (evidence->chain.count)
        return judge_certified(&self, signatures);
    if (evidence->kind != GT_EVIDENCE_PACK)
        return judge_any(&self, signatures, count);
    GT_TRY(judge_bare(&self, signatures, count));
    return evidence->missing ? judge_content_only(&self) : GT_OK;
}
