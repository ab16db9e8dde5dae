/* Every rule of trust, as docs/trust.md gives them. gt_policy_judge, at the end, asks in turn what
 * the file is, whose keys signed it, whether that meets the flags, and whether it meets the rule.
 */
#include <time.h>

#include "base/io/clock.h"
#include "trust/policy.h"
#include "trust/quorum.h"
#include "value/value.h"

/* A witness is a claim, with what checking its signature has shown. */
typedef struct witness {
    const gt_claim *claim;
    gt_signer signer; /* has a fingerprint once `key` is known to have signed */
    gt_public_key key;
    const char *revoked; /* optional: why it counts for nothing */
} witness;

typedef struct judging {
    const gt_task *task;
    const gt_policy *policy;
    const gt_evidence *evidence;
    const char *noun;
    const gt_trust_rule *rule; /* NULL without a policy file */
    witness *witnesses;
    size_t count;
    gt_value *signers; /* those who counted, for the record */
    gt_verdict *verdict;
} judging;

#define REFUSE(self, ...) gt_fail((self)->task->error, GT_ERR_UNTRUSTED, __VA_ARGS__)

/* What the file is */

/* Gives a phrase such as "the pack acme.shop 1.0.0". */
static const char *title(const judging *self)
{
    const char *id = self->evidence->id, *version = self->evidence->version;
    if (gt_is_blank(id))
        return gt_format(self->task->arena, "a %s without an id", self->noun);
    return gt_format(self->task->arena, "the %s %s%s%s", self->noun, id, version ? " " : "",
                     version ? version : "");
}

static const char *rule_title(const judging *self)
{
    const gt_trust_rule *rule = self->rule;
    return gt_format(self->task->arena, "rule %zu (%ss: \"%s\") of %s", rule->number, self->noun,
                     rule->pattern, self->policy->rules.path);
}

static gt_status check_expected(const judging *self)
{
    const gt_selector *expected = &self->policy->expected;
    if (!expected->pattern || (gt_pattern_matches(expected->pattern, self->evidence->id) &&
                               gt_versions_admit(expected->versions, self->evidence->version)))
        return GT_OK;
    return REFUSE(self, "expected %s, but this is %s", expected->text, title(self));
}

static gt_status check_not_revoked(const judging *self)
{
    const gt_rules *rules = &self->policy->rules;
    const gt_evidence *file = self->evidence;
    for (size_t i = 0; file->kind == GT_EVIDENCE_PACK && i < rules->revoked_pack_count; i++) {
        const gt_selector *packs = &rules->revoked_packs[i];
        if (gt_pattern_matches(packs->pattern, file->id) &&
            gt_versions_cover(packs->versions, file->version))
            return REFUSE(self, "%s is revoked: %s lists \"%s\"", title(self), rules->path,
                          packs->text);
    }
    return GT_OK;
}

/* The id alone picks the rule. If the version did too, an old pack would fall to a laxer one. */
static gt_status choose_rule(judging *self)
{
    const gt_rules *rules = &self->policy->rules;
    const gt_evidence *file = self->evidence;
    for (size_t i = 0; i < rules->count && !self->rule; i++)
        if (rules->items[i].kind == file->kind &&
            gt_pattern_matches(rules->items[i].pattern, file->id))
            self->rule = &rules->items[i];
    if (!self->rule)
        return REFUSE(self, "no rule of %s matches %s", rules->path, title(self));
    GT_TRY(check_not_revoked(self));
    if (gt_versions_admit(self->rule->versions, file->version))
        return GT_OK;
    const gt_status status = REFUSE(self, "%s needs a version %s, but this is %s", rule_title(self),
                                    self->rule->versions, title(self));
    if (file->version && strchr(file->version, '-'))
        gt_error_hint(self->task->error,
                      "a pre-release passes only if \"versions\" names one of the same version");
    return status;
}

/* Whose keys signed it */

/* Finds the first part of the claim that the key did not sign, or NULL if it signed them all. */
static gt_status find_unsigned_part(const judging *self, const gt_claim *claim,
                                    const gt_public_key *key, const gt_signed **wrong)
{
    *wrong = NULL;
    for (size_t i = 0; i < GT_COUNT(claim->parts) && !*wrong; i++) {
        const gt_signed *part = &claim->parts[i];
        bool good = i > 0 && !part->name;
        if (!good)
            GT_TRY(
                gt_ed25519_verify(key, part->message, part->signature, &good, self->task->error));
        *wrong = good ? NULL : part;
    }
    return GT_OK;
}

static gt_status refuse_part(const judging *self, const gt_signed *part, const char *whose)
{
    return REFUSE(self, "the signature in %s is wrong: the key %s did not sign this content",
                  part->name, whose);
}

/* A signature that does not fit its own certificate is wrong, whoever else has signed. */
static gt_status identify_by_certificate(const judging *self, witness *it)
{
    gt_arena *arena = self->task->arena;
    const gt_certificate *leaf = &it->claim->chain.certificates[0];
    it->signer = (gt_signer){.subject = gt_certificate_subject(arena, leaf->x509),
                             .issuer = gt_certificate_issuer(arena, leaf->x509),
                             .signed_at = it->claim->signed_at,
                             .chain_length = it->claim->chain.count,
                             .self_signed = gt_certificate_is_self_signed(arena, leaf->x509)};
    if (!leaf->part.key)
        return REFUSE(self, "the certificate of %s is for %s key, not an Ed25519 one",
                      it->signer.subject, leaf->part.algorithm);
    memcpy(it->key.bytes, leaf->part.key, GT_KEY_SIZE);
    it->signer.fingerprint = gt_key_fingerprint(arena, &it->key);
    const gt_signed *wrong;
    GT_TRY(find_unsigned_part(self, it->claim, &it->key, &wrong));
    return wrong ? refuse_part(self, wrong, "of its certificate") : GT_OK;
}

static gt_status try_keys(const judging *self, const gt_keyring *keys, witness *it)
{
    for (size_t i = 0; i < gt_keyring_count(keys) && !it->signer.fingerprint; i++) {
        const gt_signed *wrong;
        GT_TRY(gt_check_cancelled(self->task));
        GT_TRY(find_unsigned_part(self, it->claim, gt_keyring_at(keys, i), &wrong));
        if (wrong)
            continue;
        it->key = *gt_keyring_at(keys, i);
        it->signer.fingerprint = gt_key_fingerprint(self->task->arena, &it->key);
    }
    return gt_arena_check(self->task->arena, self->task->error);
}

/* A bare signature does not say whose it is, so each key that matters here is tried. */
static gt_status identify_by_trial(const judging *self, witness *it)
{
    GT_TRY(try_keys(self, &self->policy->keys, it));
    for (size_t i = 0; self->rule && i < self->rule->party_count; i++)
        GT_TRY(try_keys(self, &self->rule->parties[i]->keys, it));
    return try_keys(self, &self->policy->rules.revoked_keys, it);
}

static const char *revocation_of(const judging *self, const witness *it)
{
    const gt_rules *rules = &self->policy->rules;
    const gt_chain *chain = &it->claim->chain;
    if (it->signer.fingerprint && gt_keyring_has(&rules->revoked_keys, &it->key))
        return gt_format(self->task->arena, "the key %.16s is revoked in %s",
                         it->signer.fingerprint, rules->path);
    for (size_t i = 1; i < chain->count; i++)
        if (gt_keyring_has(&rules->revoked_keys, chain->certificates[i].part.key))
            return gt_format(self->task->arena, "the key of the issuer %s is revoked in %s",
                             gt_certificate_subject(self->task->arena, chain->certificates[i].x509),
                             rules->path);
    return NULL;
}

static gt_status identify(const judging *self, witness *it)
{
    GT_TRY(it->claim->chain.count ? identify_by_certificate(self, it)
                                  : identify_by_trial(self, it));
    it->revoked = revocation_of(self, it);
    return gt_arena_check(self->task->arena, self->task->error);
}

static void count_in(const judging *self, const witness *it, const gt_party *party)
{
    gt_value *entry = gt_push_map(self->signers);
    gt_put_text(entry, "name", party ? party->name : NULL);
    gt_put_text(entry, "fingerprint", it->signer.fingerprint);
    gt_put_text(entry, "subject", it->signer.subject);
    if (self->verdict->signature_ok)
        return;
    self->verdict->signature_ok = true;
    self->verdict->signer = &it->signer;
    self->verdict->accepted_name = it->claim->parts[0].name;
}

/* Whether that meets the flags */

static bool flags_need_signature(const gt_policy *policy)
{
    return policy->strict || policy->key_paths;
}

static bool rule_needs_signature(const judging *self)
{
    return self->rule && self->rule->party_count;
}

static gt_status judge_unsigned(const judging *self)
{
    const gt_evidence_kind kind = self->evidence->kind;
    const bool required = flags_need_signature(self->policy);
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

static gt_status check_chain(const judging *self, const witness *it)
{
    const gt_anchors *anchors = self->policy->anchors.roots.size ? &self->policy->anchors : NULL;
    const char *subject = it->signer.subject;
    if (it->signer.self_signed)
        return gt_hint(REFUSE(self, "the certificate of %s is self-signed", subject),
                       self->task->error, "to trust its key, use %s without --strict or --trust",
                       self->policy->key_flag);
    GT_TRY(gt_chain_verify(self->task, &it->claim->chain, anchors));
    if (!anchors)
        gt_warn(self->task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, so anyone could have made the chain of %s; name one with "
                "--trust",
                subject);
    return GT_OK;
}

static void warn_unproven(const judging *self, const gt_signer *signer)
{
    if (signer->self_signed)
        gt_warn(self->task, "PACK_SELF_SIGNED", NULL, 0,
                "the certificate of %s is self-signed; check who signed with %s", signer->subject,
                self->policy->key_flag);
    else if (signer->chain_length > 1)
        gt_warn(self->task, "PACK_CHAIN_UNCHECKED", NULL, 0,
                "the chain of %zu certificates was not checked; name its root with --trust",
                signer->chain_length);
}

static gt_status judge_certified(const judging *self, const witness *it)
{
    const gt_policy *policy = self->policy;
    if (policy->key_paths && !gt_keyring_has(&policy->keys, &it->key))
        return REFUSE(self, "the %s is signed with another key: %.16s, not %.16s from %s",
                      self->noun, it->signer.fingerprint,
                      gt_keyring_count(&policy->keys) > 1
                          ? "one"
                          : gt_key_fingerprint(self->task->arena, gt_keyring_at(&policy->keys, 0)),
                      policy->key_paths);
    if (policy->strict)
        return check_chain(self, it);
    if (!policy->key_paths)
        warn_unproven(self, &it->signer);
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

/* A bare signature has no certificate, so only a given key can check it. */
static gt_status judge_bare(const judging *self, const witness *it)
{
    const gt_policy *policy = self->policy;
    for (size_t i = 0; i < GT_COUNT(it->claim->parts); i++) {
        const gt_signed *part = &it->claim->parts[i];
        if (part->name && part->signature.size != GT_SIGNATURE_SIZE)
            return REFUSE(self, "the signature in %s is wrong: it has %zu bytes, not %d",
                          part->name, part->signature.size, GT_SIGNATURE_SIZE);
    }
    if (!policy->key_paths)
        return judge_without_key(self);

    const char *whose = gt_format(self->task->arena, "in %s", policy->key_paths);
    if (!it->signer.fingerprint || !gt_keyring_has(&policy->keys, &it->key)) {
        const gt_signed *wrong;
        GT_TRY(find_unsigned_part(self, it->claim, gt_keyring_at(&policy->keys, 0), &wrong));
        return refuse_part(self, wrong ? wrong : it->claim->parts, whose);
    }
    /* Roots that are given with a bundle are meant for the packs in it. */
    if (policy->anchors.roots.size && self->evidence->kind == GT_EVIDENCE_PACK)
        gt_warn(self->task, "PACK_ROOT_UNCHECKED", NULL, 0,
                "no root was checked, since the signature has no certificate; it fits the key %s",
                whose);
    return GT_OK;
}

/* A signature that leaves out the manifest counts as good only if the policy allows that. */
static gt_status judge_content_only(const judging *self, const witness *it)
{
    const char *fault = gt_format(self->task->arena,
                                  "the pack has no %s, so its signature covers its files' bytes, "
                                  "but not their names, the pack's name, its capabilities or its "
                                  "secrets",
                                  it->claim->missing);
    if (it->signer.fingerprint && !self->policy->content_only)
        return gt_hint(REFUSE(self, "%s; --content-only accepts that", fault), self->task->error,
                       "or have it signed again with `greentic-pack sign`");
    gt_warn(self->task, "PACK_CONTENT_ONLY", NULL, 0, "%s", fault);
    return GT_OK;
}

static gt_status judge_witness(const judging *self, const witness *it)
{
    if (it->revoked)
        return REFUSE(self, "%s", it->revoked);
    /* A good signature on a bundle answers for its packs, so it takes a signer that was asked for.
     */
    if (it->claim->chain.count && self->evidence->kind == GT_EVIDENCE_BUNDLE &&
        !flags_need_signature(self->policy))
        return judge_without_key(self);
    GT_TRY(it->claim->chain.count ? judge_certified(self, it) : judge_bare(self, it));
    if (it->claim->missing)
        GT_TRY(judge_content_only(self, it));
    if (it->signer.fingerprint && !rule_needs_signature(self))
        count_in(self, it, NULL);
    return GT_OK;
}

/* Several parties may have signed, and one that meets the flags is enough. */
static gt_status judge_by_flags(const judging *self)
{
    if (self->count == 0)
        return judge_unsigned(self);
    gt_status status = GT_ERR_UNTRUSTED;
    for (size_t i = 0; i < self->count && status == GT_ERR_UNTRUSTED; i++)
        status = judge_witness(self, &self->witnesses[i]);
    if (status == GT_OK && self->task->error)
        *self->task->error = (gt_error){0};
    if (status == GT_ERR_UNTRUSTED && self->evidence->kind == GT_EVIDENCE_MANIFEST)
        return REFUSE(self,
                      "no signature fits %s: another key signed the manifest, or it has changed",
                      self->policy->key_paths);
    if (status == GT_ERR_UNTRUSTED && self->count > 1)
        gt_error_prefix(self->task->error, "none of %zu signatures is trusted; the last",
                        self->count);
    return status;
}

/* Whether it meets the rule */

static gt_status check_certified_party(const judging *self, const witness *it,
                                       const gt_party *party)
{
    if (party->subject && !gt_text_is(it->signer.subject, party->subject))
        return REFUSE(self, "a certificate is for %s, not %s", it->signer.subject, party->subject);
    return gt_chain_verify(self->task, &it->claim->chain, &party->anchors);
}

/* Says whether the witness speaks for the party. A near miss is left in `*reason`. */
static gt_status speaks_for(const judging *self, const witness *it, const gt_party *party,
                            bool *speaks, const char **reason)
{
    const bool has_key = it->signer.fingerprint && gt_keyring_has(&party->keys, &it->key);
    *speaks = false;
    if (it->revoked) {
        *reason = it->revoked;
    } else if (has_key &&
               it->claim->missing) { /* Anyone could change the id that picked the rule. */
        *reason = gt_format(self->task->arena, "without %s, the signature does not cover the id",
                            it->claim->missing);
    } else if (has_key) {
        *speaks = true;
    } else if (party->anchors.roots.size && it->claim->chain.count && !it->signer.self_signed) {
        gt_error fault = {0};
        const gt_task trial = {self->task->context, self->task->arena, &fault};
        const gt_status status = check_certified_party(&(judging){&trial}, it, party);
        if (status != GT_OK && status != GT_ERR_UNTRUSTED)
            return gt_fail(self->task->error, status, "%s", fault.message);
        *speaks = status == GT_OK;
        const bool is_theirs = gt_text_is(it->signer.subject, party->subject);
        if (!*speaks && (!*reason || is_theirs))
            *reason = gt_arena_text(self->task->arena, fault.message);
    }
    return GT_OK;
}

/* A key is numbered by the first witness that has it, so that signing twice gains nothing. */
static unsigned key_number(const judging *self, const witness *it)
{
    unsigned number = 0;
    while (memcmp(&self->witnesses[number].key, &it->key, sizeof it->key) != 0)
        number++;
    return number;
}

typedef struct ballot {
    const witness *by_key[GT_QUORUM_MOST_KEYS]; /* those that speak for the party */
    const char *reason;                         /* optional: why another does not */
} ballot;

static gt_status hear_party(const judging *self, const gt_party *party, gt_seat *seat,
                            ballot *heard)
{
    for (size_t i = 0; i < self->count; i++) {
        const witness *it = &self->witnesses[i];
        bool speaks;
        GT_TRY(speaks_for(self, it, party, &speaks, &heard->reason));
        if (!speaks)
            continue;
        seat->keys |= UINT32_C(1) << key_number(self, it);
        heard->by_key[key_number(self, it)] = it;
    }
    if (seat->keys)
        heard->reason = "its key is counted for another signer";
    return GT_OK;
}

static gt_status refuse_short(const judging *self, const gt_seat *seats, const ballot *ballots,
                              size_t taken)
{
    const gt_trust_rule *rule = self->rule;
    GT_AUTO(gt_buffer) missing = {0};
    for (size_t i = 0; i < rule->party_count; i++) {
        if (seats[i].taken)
            continue;
        gt_buffer_format(&missing, "%s%s", missing.size ? ", " : "", rule->parties[i]->name);
        if (ballots[i].reason)
            gt_buffer_format(&missing, " (%s)", ballots[i].reason);
    }
    GT_TRY(gt_buffer_check(&missing, self->task->error));
    const char *found = taken         ? gt_format(self->task->arena, "has %zu", taken)
                        : self->count ? "has none"
                                      : "is not signed";
    return REFUSE(self, "%s needs %zu of its signers, but %s %s; missing: %s", rule_title(self),
                  rule->threshold, title(self), found, gt_buffer_str(&missing).data);
}

static gt_status judge_by_rule(const judging *self)
{
    const gt_trust_rule *rule = self->rule;
    if (self->count > GT_QUORUM_MOST_KEYS)
        return REFUSE(self, "the %s has more than %d signatures", self->noun, GT_QUORUM_MOST_KEYS);
    gt_seat *seats = GT_NEW_ARRAY(self->task->arena, gt_seat, rule->party_count);
    ballot *ballots = GT_NEW_ARRAY(self->task->arena, ballot, rule->party_count);
    if (!seats || !ballots)
        return gt_fail_memory(self->task->error);
    for (size_t i = 0; i < rule->party_count; i++)
        GT_TRY(hear_party(self, rule->parties[i], &seats[i], &ballots[i]));
    const size_t taken = gt_quorum_seat(seats, rule->party_count);
    for (size_t i = 0; i < rule->party_count; i++)
        if (seats[i].taken)
            count_in(self, ballots[i].by_key[seats[i].key], rule->parties[i]);
    return taken >= rule->threshold ? GT_OK : refuse_short(self, seats, ballots, taken);
}

/* The verdict */

static gt_status judge(judging *self)
{
    GT_TRY(check_expected(self));
    if (self->policy->rules.path)
        GT_TRY(choose_rule(self));
    for (size_t i = 0; i < self->count; i++)
        GT_TRY(identify(self, &self->witnesses[i]));
    if (flags_need_signature(self->policy) || !rule_needs_signature(self))
        GT_TRY(judge_by_flags(self));
    return rule_needs_signature(self) ? judge_by_rule(self) : GT_OK;
}

static const gt_value *record_of(const judging *self, bool trusted)
{
    gt_arena *arena = self->task->arena;
    const gt_evidence *file = self->evidence;
    const gt_rules *rules = &self->policy->rules;
    gt_value *record = gt_new_map(arena);
    gt_put_bool(record, "trusted", trusted);
    gt_put_text(record, "id", file->id);
    gt_put_text(record, "version", file->version);
    gt_put_text(record, "sha256", file->sha256 ? gt_hash_hex(file->sha256).text : NULL);
    gt_put(record, "signers", self->signers);
    gt_value *rule = self->rule ? gt_value_copy(arena, self->rule->record) : gt_new_null(arena);
    if (self->rule)
        gt_put_uint(rule, "number", self->rule->number);
    gt_put(record, "rule", rule);
    gt_put_text(record, "policy", rules->path);
    gt_put_text(record, "policy_sha256", rules->path ? gt_hash_hex(&rules->sha256).text : NULL);
    gt_put_text(record, "verified_at", gt_time_text(arena, time(NULL)));
    return record;
}

gt_status gt_policy_judge(const gt_task *task, const gt_policy *policy, const gt_evidence *evidence,
                          gt_verdict *verdict)
{
    static const char *const nouns[] = {[GT_EVIDENCE_PACK] = "pack",
                                        [GT_EVIDENCE_BUNDLE] = "bundle",
                                        [GT_EVIDENCE_MANIFEST] = "manifest",
                                        [GT_EVIDENCE_WASM] = "component"};
    *verdict = (gt_verdict){0};
    GT_TRY(gt_buffer_check(&evidence->claims, task->error));
    const size_t count = GT_BUFFER_COUNT(&evidence->claims, gt_claim);
    judging self = {task,
                    policy,
                    evidence,
                    nouns[evidence->kind],
                    .witnesses = GT_NEW_ARRAY(task->arena, witness, count),
                    .count = count,
                    .signers = gt_new_list(task->arena),
                    .verdict = verdict};
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < count; i++)
        self.witnesses[i].claim = &GT_BUFFER_ITEMS(&evidence->claims, gt_claim)[i];
    verdict->signer = count ? &self.witnesses[0].signer : NULL;

    const gt_status status = gt_task_end(task, judge(&self));
    verdict->signature_ok &= status == GT_OK;
    if (policy->record || policy->rules.path)
        verdict->record = record_of(&self, status == GT_OK);
    return gt_task_end(task, status);
}
