/* Writes and reads signatures/pack.sig. */
#include "pack/format/envelope.h"

#include <strings.h>

#include "crypto/base64.h"
#include "crypto/keys/identity.h"
#include "value/codec/codec.h"

/* A real envelope has about 330 bytes. */
enum {
    MOST_ENVELOPE_BYTES = 64 << 10
};

gt_status gt_envelope_write(const gt_task *task, const gt_identity *identity, const gt_hash *digest,
                            gt_envelope *envelope)
{
    gt_signature signature;
    GT_TRY(gt_identity_sign(task, identity, GT_BYTES_OF(digest), &signature));
    gt_value *fields = gt_new_map(task->arena);
    gt_put_text(fields, "alg", "ed25519");
    gt_put_text(fields, "sig",
                gt_base64_encode(task->arena, GT_BYTES_OF(&signature), GT_BASE64_URL).data);
    gt_put_text(fields, "digest", gt_hash_hex(digest).text);
    gt_put_text(fields, "signed_at_utc", identity->signed_at);
    gt_put_text(fields, "key_fingerprint", identity->fingerprint);
    GT_TRY(gt_identity_chain(task, identity, &envelope->chain));
    return gt_json_encode(task, fields, GT_JSON_PRETTY, &envelope->signature);
}

typedef struct claim {
    gt_hash digest;
    gt_str signature;
    const char *signed_at;
} claim;

static gt_status read_claim(const gt_task *task, gt_str text, claim *claimed)
{
    if (text.size > MOST_ENVELOPE_BYTES)
        return gt_fail(task->error, GT_ERR_INVALID, "it is longer than %d bytes",
                       MOST_ENVELOPE_BYTES);
    const gt_value *fields;
    GT_TRY(gt_json_parse(task, text, NULL, &fields));
    const gt_str algorithm = gt_value_str(gt_get(fields, "alg"));
    if (algorithm.size != strlen("ed25519") || strcasecmp(algorithm.data, "ed25519") != 0)
        return gt_fail(task->error, GT_ERR_INVALID, "\"alg\" is \"%.64s\", not \"ed25519\"",
                       algorithm.data);
    if (!gt_hex_decode(gt_value_str(gt_get(fields, "digest")), claimed->digest.bytes, GT_HASH_SIZE))
        return gt_fail(task->error, GT_ERR_INVALID, "\"digest\" is not 64 hex digits");
    if (!gt_base64_decode(task->arena, gt_value_str(gt_get(fields, "sig")), &claimed->signature) ||
        claimed->signature.size != GT_SIGNATURE_SIZE)
        return gt_fail(task->error, GT_ERR_INVALID, "\"sig\" is not 64 bytes in Base64");
    claimed->signed_at = gt_get_text(fields, "signed_at_utc");
    return GT_OK;
}

/* A signature that cannot be parsed is refused in the same way as a wrong one. */
static gt_status distrust_if_malformed(const gt_task *task, const char *entry, gt_status status)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (status != GT_ERR_INVALID && status != GT_ERR_LIMIT)
        return status;
    gt_error_prefix(task->error, "the signature is wrong: %s", entry);
    if (task->error)
        task->error->line = 0; /* it would pass for a line of the pack */
    return gt_error_rekind(task->error, GT_ERR_UNTRUSTED);
}

gt_status gt_envelope_gather(const gt_task *task, const gt_envelope *envelope,
                             const gt_hash *digest, gt_evidence *evidence)
{
    if (!envelope->signature.data && !envelope->chain.data)
        return GT_OK;
    if (!envelope->signature.data || !envelope->chain.data)
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "the signature is wrong: %s is missing",
                       envelope->chain.data ? GT_ENVELOPE_ENTRY : GT_CHAIN_ENTRY);

    claim claimed = {0};
    GT_AUTO(gt_chain) chain = {0};
    GT_TRY(distrust_if_malformed(task, GT_ENVELOPE_ENTRY,
                                 read_claim(task, envelope->signature, &claimed)));
    GT_TRY(
        distrust_if_malformed(task, GT_CHAIN_ENTRY, gt_chain_parse(task, envelope->chain, &chain)));
    if (!gt_hash_equal(&claimed.digest, digest))
        return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED,
                               "the signature is wrong: it was made for other content"),
                       task->error, "the pack has changed since it was signed; get a fresh copy");
    const gt_signed signature = {GT_ENVELOPE_ENTRY, GT_BYTES_OF(digest), claimed.signature};
    gt_evidence_add(evidence, (gt_claim){{signature}, chain, claimed.signed_at});
    chain = (gt_chain){0};
    return GT_OK;
}
