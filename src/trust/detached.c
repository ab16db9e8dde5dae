/* Writes and reads the DSSE envelope of a detached signature. */
#include "trust/detached.h"

#include "archive/entry/pump.h"
#include "base/buffer.h"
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

/* DSSE signs the payload together with its type and the lengths of both. */
static gt_str signed_bytes(gt_arena *arena, gt_str payload)
{
    GT_AUTO(gt_buffer) message = {0};
    gt_buffer_format(&message, "DSSEv1 %zu " PAYLOAD_TYPE " %zu ", sizeof PAYLOAD_TYPE - 1,
                     payload.size);
    gt_buffer_add(&message, payload.data, payload.size);
    return gt_buffer_keep(&message, arena);
}

gt_status gt_detached_key_id(const gt_task *task, const gt_public_key *key, const char **id)
{
    gt_hash digest;
    GT_TRY(gt_sha256(GT_BYTES_OF(key), &digest, task->error));
    *id = gt_format(task->arena, "%.*s", 2 * KEY_ID_BYTES, gt_hash_hex(&digest).text);
    return gt_arena_check(task->arena, task->error);
}

static const gt_value *statement_of(gt_arena *arena, const char *name, const gt_hash *digest,
                                    const char *builder_id)
{
    gt_value *statement = gt_new_map(arena);
    gt_put_text(statement, "_type", STATEMENT_TYPE);
    gt_value *subject = gt_push_map(gt_put_list(statement, "subject"));
    gt_put_text(subject, "name", name);
    gt_put_text(gt_put_map(subject, "digest"), "sha256", gt_hash_hex(digest).text);
    gt_put_text(statement, "predicateType", "https://slsa.dev/provenance/v1");
    gt_value *predicate = gt_put_map(statement, "predicate");
    gt_put_text(predicate, "build_type", "gtbundle");
    gt_put_text(predicate, "builder_id", builder_id);
    return statement;
}

gt_status gt_detached_encode(const gt_task *task, const gt_identity *identity, const char *name,
                             const gt_hash *digest, const char *builder_id, gt_str *text)
{
    gt_arena *arena = task->arena;
    gt_str payload;
    GT_TRY(gt_json_encode(task, statement_of(arena, name, digest, builder_id), 0, &payload));
    gt_signature signature;
    GT_TRY(gt_identity_sign(identity, signed_bytes(arena, payload), &signature, task->error));
    const char *key_id;
    GT_TRY(gt_detached_key_id(task, &identity->public_key, &key_id));

    gt_value *envelope = gt_new_map(arena);
    gt_put_text(envelope, "payloadType", PAYLOAD_TYPE);
    gt_put_text(envelope, "payload", gt_base64_encode(arena, payload, GT_BASE64_STANDARD).data);
    gt_value *entry = gt_push_map(gt_put_list(envelope, "signatures"));
    gt_put_text(entry, "keyid", key_id);
    gt_put_text(entry, "sig",
                gt_base64_encode(arena, GT_BYTES_OF(&signature), GT_BASE64_STANDARD).data);
    return gt_json_encode(task, envelope, GT_JSON_PRETTY, text);
}

/* clang-format off */
static const gt_schema envelope_schema = {GT_FIELDS(
    GT_REQUIRED("payloadType", GT_AS_ENUM(PAYLOAD_TYPE)),
    GT_REQUIRED("payload", GT_AS_TEXT),
    GT_REQUIRED("signatures", GT_AS(.kind = GT_SCHEMA_LIST, .not_empty = true,
                                    .item = GT_AS_RECORD(GT_REQUIRED("sig", GT_AS_TEXT)))))};

static const gt_schema statement_schema = {GT_FIELDS(
    GT_REQUIRED("_type", GT_AS_ENUM(STATEMENT_TYPE)),
    GT_REQUIRED("subject", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("digest", GT_AS_MAP(GT_AS_TEXT))))))};
/* clang-format on */

static gt_status parse(const gt_task *task, gt_str text, const char *path, const gt_schema *schema,
                       const gt_value **value)
{
    const gt_value *parsed;
    GT_TRY(gt_json_read(task->arena, text.data, text.size, path, &task->context, &parsed,
                        task->error));
    return gt_schema_check(task, schema, parsed,
                           &(gt_schema_options){path, .unknown = GT_UNKNOWN_IGNORE}, value);
}

static gt_status decode(const gt_task *task, const gt_value *map, const char *key, const char *path,
                        gt_str *bytes)
{
    if (gt_base64_decode(task->arena, gt_value_str(gt_get(map, key)), bytes))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "%s is not Base64", key);
}

static gt_status load(const gt_task *task, const char *path, const gt_value **subjects,
                      gt_evidence *evidence)
{
    gt_str text, payload;
    const gt_value *envelope, *statement;
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &text));
    GT_TRY(parse(task, text, path, &envelope_schema, &envelope));
    GT_TRY(decode(task, envelope, "payload", path, &payload));
    GT_TRY(parse(task, payload, path, &statement_schema, &statement));
    *subjects = gt_get(statement, "subject");
    const gt_str message = signed_bytes(task->arena, payload);
    GT_EACH_ITEM (entry, gt_get(envelope, "signatures")) {
        if (GT_BUFFER_COUNT(&evidence->signatures, gt_signed) == MOST_SIGNATURES)
            return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "it has more than %d signatures", MOST_SIGNATURES);
        gt_signed signature = {path, message};
        GT_TRY(decode(task, entry, "sig", path, &signature.signature));
        gt_evidence_add(evidence, signature);
    }
    return gt_arena_check(task->arena, task->error);
}

/* The subject's name is not compared, because a bundle may be renamed. */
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

gt_status gt_detached_is_stale(const gt_task *task, const char *path, const gt_hash *digest,
                               bool *stale)
{
    const gt_value *subjects = NULL;
    GT_AUTO(gt_evidence) unused = {GT_EVIDENCE_BUNDLE};
    const gt_status status = load(task, path, &subjects, &unused);
    *stale = status == GT_OK && !covers(subjects, digest);
    return status == GT_ERR_MEMORY || status == GT_ERR_IO ? status : GT_OK;
}

gt_status gt_detached_gather(const gt_task *task, const char *artifact_path, gt_input *artifact,
                             const char *signature_path, gt_evidence *evidence)
{
    const char *path = signature_path;
    if (!artifact && path)
        return gt_fail(task->error, GT_ERR_USAGE, "a signature covers an artifact, not a folder");
    if (artifact && artifact_path && !path)
        path = gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, artifact_path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!path || (!signature_path && gt_file_lstat(path).kind == GT_FILE_MISSING))
        return GT_OK;

    const gt_value *subjects = NULL;
    const gt_status status = load(task, path, &subjects, evidence);
    if (status == GT_ERR_INVALID) {
        gt_error_prefix(task->error, "the signature is malformed");
        return gt_error_rekind(task->error, GT_ERR_UNTRUSTED);
    }
    GT_TRY(status);
    gt_hash digest;
    GT_TRY(gt_input_pin(task, artifact, &digest));
    if (!covers(subjects, &digest))
        return gt_hint(gt_fail(task->error, GT_ERR_UNTRUSTED,
                               "the signature in %s is wrong: it is for other content", path),
                       task->error, "the bundle was changed or rebuilt after it was signed");
    return GT_OK;
}
