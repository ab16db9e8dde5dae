/* Writes and reads the DSSE envelopes of a detached signature. */
#include "trust/detached.h"

#include "base/io/file.h"
#include "crypto/base64.h"
#include "crypto/sha256.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define PAYLOAD_TYPE "application/vnd.in-toto+json"
#define STATEMENT_TYPE "https://in-toto.io/Statement/v1"

enum {
    KEY_ID_BYTES = 16,
    MOST_SIGNATURES = 16
};

/* clang-format off */
static const gt_schema envelope_schema = {GT_FIELDS(
    GT_REQUIRED("payloadType", GT_AS_ENUM(PAYLOAD_TYPE)),
    GT_REQUIRED("payload", GT_AS_TEXT),
    GT_REQUIRED("signatures", GT_AS(.kind = GT_SCHEMA_LIST, .not_empty = true,
                                    .item = GT_AS_RECORD(GT_OPTIONAL("keyid", GT_AS_ANY),
                                                         GT_REQUIRED("sig", GT_AS_TEXT),
                                                         GT_OPTIONAL("cert", GT_AS_TEXT)))))};

static const gt_schema statement_schema = {GT_FIELDS(
    GT_REQUIRED("_type", GT_AS_ENUM(STATEMENT_TYPE)),
    GT_REQUIRED("subject", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("digest", GT_AS_MAP(GT_AS_TEXT))))))};
/* clang-format on */

/* DSSE signs the payload together with its type and the lengths of both. */
static gt_str signed_bytes(gt_arena *arena, gt_str payload)
{
    GT_AUTO(gt_buffer) message = {0};
    gt_buffer_format(&message, "DSSEv1 %zu " PAYLOAD_TYPE " %zu ", sizeof PAYLOAD_TYPE - 1,
                     payload.size);
    gt_buffer_add(&message, payload.data, payload.size);
    return gt_buffer_keep(&message, arena);
}

static size_t signature_count(const gt_value *envelopes)
{
    size_t count = 0;
    GT_EACH_ITEM (envelope, envelopes)
        count += gt_value_count(gt_get(envelope, "signatures"));
    return count;
}

/* Reading */

static gt_status parse(const gt_task *task, gt_str text, const char *path, const gt_schema *schema,
                       const gt_value **value)
{
    const gt_value *parsed;
    GT_TRY(gt_json_read(task->arena, text.data, text.size, path, &task->context, &parsed,
                        task->error));
    return gt_schema_check(task, schema, parsed,
                           &(gt_schema_options){path, .unknown = GT_UNKNOWN_KEEP}, value);
}

static gt_status decode(const gt_task *task, const gt_value *map, const char *key, const char *path,
                        gt_str *bytes)
{
    if (gt_base64_decode(task->arena, gt_value_str(gt_get(map, key)), bytes))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "%s is not Base64", key);
}

static gt_status read_statement(const gt_task *task, const gt_value *envelope, const char *path,
                                gt_str *payload, const gt_value **subjects)
{
    const gt_value *statement;
    GT_TRY(decode(task, envelope, "payload", path, payload));
    GT_TRY(parse(task, *payload, path, &statement_schema, &statement));
    *subjects = gt_get(statement, "subject");
    return GT_OK;
}

/* The subject's name is not compared, because a file may be renamed. */
static bool covers(const gt_value *subjects, const gt_hash *digest)
{
    GT_EACH_ITEM (subject, subjects) {
        const gt_str hex = gt_value_str(gt_get(gt_get(subject, "digest"), "sha256"));
        gt_hash stated;
        if (gt_hex_decode(hex, stated.bytes, GT_HASH_SIZE) && gt_hash_equal(&stated, digest))
            return true;
    }
    return false;
}

static gt_status add_envelope(const gt_task *task, gt_str text, const char *path,
                              gt_value *envelopes)
{
    const gt_value *envelope;
    GT_TRY(parse(task, text, path, &envelope_schema, &envelope));
    gt_push(envelopes, envelope);
    if (signature_count(envelopes) > MOST_SIGNATURES)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "it has more than %d signatures",
                          MOST_SIGNATURES);
    return GT_OK;
}

static gt_status split(const gt_task *task, const gt_detached *detached, gt_value *envelopes)
{
    gt_str rest = detached->text, line;
    if (!gt_str_split(&rest, '\n', &line) || !gt_json_parse_quietly(task, line))
        return add_envelope(task, detached->text, detached->name, envelopes);
    for (rest = detached->text; gt_str_split(&rest, '\n', &line);)
        if (gt_str_trim(line).size)
            GT_TRY(add_envelope(task, line, detached->name, envelopes));
    return GT_OK;
}

static gt_status add_claim(const gt_task *task, const gt_value *entry, gt_signed signature,
                           gt_evidence *evidence)
{
    GT_AUTO(gt_chain) chain = {0};
    GT_TRY(decode(task, entry, "sig", signature.name, &signature.signature));
    const gt_str certificates = gt_value_str(gt_get(entry, "cert"));
    if (certificates.size)
        GT_TRY(gt_chain_parse(task, certificates, &chain));
    gt_evidence_add(evidence, (gt_claim){{signature}, chain});
    chain = (gt_chain){0};
    return GT_OK;
}

/* `*stale` says whether any of the envelopes is for other content. */
static gt_status load(const gt_task *task, const gt_detached *detached, gt_value *envelopes,
                      gt_evidence *evidence, bool *stale)
{
    *stale = false;
    GT_TRY(split(task, detached, envelopes));
    GT_EACH_ITEM (envelope, envelopes) {
        gt_str payload = {0};
        const gt_value *subjects = NULL;
        GT_TRY(read_statement(task, envelope, detached->name, &payload, &subjects));
        *stale |= !covers(subjects, evidence->sha256);
        const gt_signed signature = {detached->name, signed_bytes(task->arena, payload)};
        GT_EACH_ITEM (entry, gt_get(envelope, "signatures"))
            GT_TRY(add_claim(task, entry, signature, evidence));
    }
    return gt_arena_check(task->arena, task->error);
}

static gt_status load_fitting(const gt_task *task, const gt_detached *detached, gt_value *envelopes,
                              gt_evidence *evidence)
{
    bool stale;
    const gt_status status = gt_task_end(task, load(task, detached, envelopes, evidence, &stale));
    if (status == GT_ERR_INVALID) {
        gt_error_locate(task->error, detached->name, 0);
        gt_error_prefix(task->error, "the signature is malformed");
        return gt_error_rekind(task->error, GT_ERR_UNTRUSTED);
    }
    if (status != GT_OK || !stale)
        return status;
    return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED,
                           "the signature in %s is wrong: it is for other content", detached->name),
                   task->error, "the %s was changed or rebuilt after it was signed",
                   evidence->kind == GT_EVIDENCE_BUNDLE ? "bundle" : "pack");
}

gt_status gt_detached_gather(const gt_task *task, const gt_detached *detached,
                             gt_evidence *evidence)
{
    return detached->name ? load_fitting(task, detached, gt_new_list(task->arena), evidence)
                          : GT_OK;
}

gt_status gt_detached_is_stale(const gt_task *task, const char *path, const gt_hash *digest,
                               bool *stale)
{
    gt_detached detached = {path};
    GT_AUTO(gt_evidence) unused = {.sha256 = digest};
    gt_status status = gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &detached.text);
    if (status == GT_OK)
        status = load(task, &detached, gt_new_list(task->arena), &unused, stale);
    *stale = status == GT_OK && *stale;
    return status == GT_ERR_MEMORY || status == GT_ERR_IO ? status : GT_OK;
}

/* An envelope starts with a brace, after a byte-order mark or white space. The zero is UTF-16's. */
bool gt_detached_is_foreign(gt_str text)
{
    static const char skipped[] = " \t\r\n\xEF\xBB\xBF\xFE\xFF";
    while (text.size && memchr(skipped, *text.data, sizeof skipped))
        text = gt_str_skip(text, 1);
    return text.size && *text.data != '{';
}

gt_status gt_detached_find(const gt_task *task, gt_evidence_kind kind, const char *artifact_path,
                           const char *signature_path, gt_detached *found)
{
    *found = (gt_detached){0};
    const char *path = signature_path;
    if (artifact_path && !path)
        path = gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, artifact_path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!path || (!signature_path && gt_file_lstat(path).kind == GT_FILE_MISSING))
        return GT_OK;
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &found->text));
    /* People keep other tools' signatures under this name, beside a pack that has its own inside.
     */
    if (kind != GT_EVIDENCE_PACK || !gt_detached_is_foreign(found->text))
        found->name = path;
    return GT_OK;
}

/* Writing */

gt_status gt_detached_key_id(const gt_task *task, const gt_public_key *key, const char **id)
{
    gt_hash digest;
    GT_TRY(gt_sha256(GT_BYTES_OF(key), &digest, task->error));
    *id = gt_format(task->arena, "%.*s", 2 * KEY_ID_BYTES, gt_hash_hex(&digest).text);
    return gt_arena_check(task->arena, task->error);
}

static gt_status encode_statement(const gt_task *task, const gt_statement *about, gt_str *payload)
{
    const bool is_bundle = about->kind == GT_EVIDENCE_BUNDLE;
    const char *program = is_bundle ? "greentic-bundle:" GT_VERSION : "greentic-pack:" GT_VERSION;
    gt_value *statement = gt_new_map(task->arena);
    gt_put_text(statement, "_type", STATEMENT_TYPE);
    gt_value *subject = gt_push_map(gt_put_list(statement, "subject"));
    gt_put_text(subject, "name", about->name);
    gt_put_text(gt_put_map(subject, "digest"), "sha256", gt_hash_hex(about->sha256).text);
    gt_put_text(statement, "predicateType", "https://slsa.dev/provenance/v1");
    gt_value *predicate = gt_put_map(statement, "predicate");
    gt_put_text(predicate, "build_type", is_bundle ? "gtbundle" : "gtpack");
    gt_put_text(predicate, "builder_id", about->builder_id ? about->builder_id : program);
    return gt_json_encode(task, statement, 0, payload);
}

/* Returns the envelope's signatures after those of `earlier`. One that both have is kept once. */
static const gt_value *joined_signatures(gt_arena *arena, const gt_value *earlier,
                                         const gt_value *envelope)
{
    gt_value *by_signature = gt_new_map(arena), *joined = gt_new_list(arena);
    GT_EACH_ITEM (entry, gt_get(earlier, "signatures"))
        gt_put_str(by_signature, gt_value_str(gt_get(entry, "sig")), entry);
    GT_EACH_ITEM (entry, gt_get(envelope, "signatures"))
        gt_put_str(by_signature, gt_value_str(gt_get(entry, "sig")), entry);
    GT_EACH_MEMBER (member, by_signature)
        gt_push(joined, member->value);
    return joined;
}

static gt_value *with_envelope(gt_arena *arena, const gt_value *envelopes, const gt_value *added)
{
    gt_value *result = gt_new_list(arena);
    GT_EACH_ITEM (envelope, envelopes) {
        gt_value *copy = gt_value_clone(arena, envelope);
        if (added && gt_value_equal(gt_get(envelope, "payload"), gt_get(added, "payload"))) {
            gt_put(copy, "signatures", joined_signatures(arena, envelope, added));
            added = NULL;
        }
        gt_push(result, copy);
    }
    gt_push(result, added);
    return result;
}

gt_value *gt_envelopes_join(gt_arena *arena, const gt_value *earlier, const gt_value *later)
{
    gt_value *joined = gt_value_clone(arena, earlier);
    GT_EACH_ITEM (envelope, later)
        joined = with_envelope(arena, joined, envelope);
    return joined;
}

gt_status gt_envelopes_merge(const gt_task *task, const gt_detached *detached,
                             const gt_hash *sha256, gt_value **envelopes)
{
    gt_value *found = gt_new_list(task->arena);
    GT_AUTO(gt_evidence) unused = {.sha256 = sha256};
    GT_TRY(load_fitting(task, detached, found, &unused));
    *envelopes = gt_envelopes_join(task->arena, *envelopes, found);
    return gt_arena_check(task->arena, task->error);
}

/* A signer joins the first statement, so that tools that know one envelope see every signature. But
 * a statement about further files would have the signer vouch for those too. */
static gt_status choose_payload(const gt_task *task, const gt_statement *about,
                                const gt_value *envelopes, gt_str *payload)
{
    const gt_value *subjects = NULL;
    if (gt_value_count(envelopes))
        GT_TRY(read_statement(task, gt_value_at(envelopes, 0), about->name, payload, &subjects));
    const bool is_about_this_alone =
        gt_value_count(subjects) == 1 &&
        gt_value_count(gt_get(gt_value_at(subjects, 0), "digest")) == 1;
    return is_about_this_alone ? GT_OK : encode_statement(task, about, payload);
}

static const char *base64(gt_arena *arena, gt_str bytes)
{
    return gt_base64_encode(arena, bytes, GT_BASE64_STANDARD).data;
}

gt_status gt_envelopes_sign(const gt_task *task, const gt_identity *identity,
                            const gt_statement *statement, const gt_value *earlier,
                            gt_value **envelopes)
{
    gt_arena *arena = task->arena;
    gt_str payload = {0};
    gt_signature signature;
    const char *key_id;
    GT_TRY(choose_payload(task, statement, earlier, &payload));
    GT_TRY(gt_identity_sign(task, identity, signed_bytes(arena, payload), &signature));
    GT_TRY(gt_detached_key_id(task, &identity->public_key, &key_id));

    *envelopes = gt_new_list(arena);
    gt_value *envelope = gt_push_map(*envelopes);
    gt_put_text(envelope, "payloadType", PAYLOAD_TYPE);
    gt_put_text(envelope, "payload", base64(arena, payload));
    gt_value *entry = gt_push_map(gt_put_list(envelope, "signatures"));
    gt_put_text(entry, "keyid", key_id);
    gt_put_text(entry, "sig", base64(arena, GT_BYTES_OF(&signature)));
    if (identity->has_given_chain)
        gt_put_text(entry, "cert", identity->chain.data);
    return gt_arena_check(arena, task->error);
}

gt_status gt_envelopes_encode(const gt_task *task, const gt_value *envelopes, gt_str *text)
{
    if (signature_count(envelopes) > MOST_SIGNATURES)
        return gt_fail(task->error, GT_ERR_LIMIT, "a file can have at most %d detached signatures",
                       MOST_SIGNATURES);
    if (gt_value_count(envelopes) == 1)
        return gt_json_encode(task, gt_value_at(envelopes, 0), GT_JSON_PRETTY, text);
    GT_AUTO(gt_buffer) lines = {0};
    GT_EACH_ITEM (envelope, envelopes) {
        gt_str line;
        GT_TRY(gt_json_encode(task, envelope, GT_JSON_NEWLINE, &line));
        gt_buffer_add(&lines, line.data, line.size);
    }
    *text = gt_buffer_keep(&lines, task->arena);
    return gt_arena_check(task->arena, task->error);
}
