/* Signs and verifies a pack-v1 manifest that lies outside any pack. The signatures are stored in
 * the manifest, and each covers the manifest as it is with an empty list of signatures. */
#include <gtpack/manifest_sign.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "base/text/path.h"
#include "base/text/text.h"
#include "crypto/keys/identity.h"
#include "pack/format/flow_record.h"
#include "pack/format/vocabulary.h"
#include "trust/policy.h"
#include "value/codec/codec.h"

typedef struct manifest_file {
    const char *path;
    const gt_value *document;
    const gt_value *signatures; /* a list, or NULL */
} manifest_file;

static gt_status locate(const gt_task *task, const char *directory, const char *name,
                        const char **path)
{
    GT_AUTO_FREE char *absolute = gt_os_real_path(directory);
    if (!absolute)
        return gt_fail_errno(task->error, "open", directory);
    if (!gt_is_directory(absolute))
        return gt_fail_at(task->error, GT_ERR_WRONG_KIND, directory, 0,
                          "expected a pack's source folder, found a file");
    *path = gt_path_join(task->arena, absolute, name ? name : "dist/" GT_MANIFEST_ENTRY);
    return gt_arena_check(task->arena, task->error);
}

static gt_status encode_with(const gt_task *task, const gt_value *document,
                             const gt_value *signatures, gt_str *bytes)
{
    gt_value *changed = gt_value_clone(task->arena, document);
    gt_put(gt_put_map(changed, "signatures"), "signatures", signatures);
    return gt_cbor_encode(task, changed, GT_CBOR_AS_IS, bytes);
}

static gt_status load(const gt_task *task, const char *directory, const char *name,
                      manifest_file *file)
{
    gt_str bytes;
    GT_TRY(locate(task, directory, name, &file->path));
    const gt_status status = gt_file_read(task, file->path, GT_LIMIT_DOCUMENT_SIZE, &bytes);
    if (status == GT_ERR_NOT_FOUND && !name)
        gt_error_hint(task->error, "build the pack first");
    GT_TRY(status);
    GT_TRY(gt_cbor_parse(task, bytes, file->path, &file->document));
    if (!gt_text_is(gt_get_text(file->document, "schema_version"), "pack-v1"))
        return gt_fail_at(task->error, GT_ERR_INVALID, file->path, 0,
                          "not a pack-v1 manifest, the only shape that holds signatures");

    /* No signature would cover another field beside the list, so none is allowed. */
    const gt_value *section = gt_get(file->document, "signatures");
    file->signatures = gt_get(section, "signatures");
    if (section && (gt_value_count(section) != 1 || gt_value_type(file->signatures) != GT_LIST))
        return gt_fail_at(task->error, GT_ERR_INVALID, file->path, 0,
                          "\"signatures\" must hold a list of that name, and nothing else");
    return GT_OK;
}

/* Encodes the message that every signature signs. */
static gt_status encode_message(const gt_task *task, const manifest_file *file, gt_str *message)
{
    return encode_with(task, file->document, gt_new_list(task->arena), message);
}

/* Upstream checks a signature against the manifest as it would write it today. */
static gt_status upgrade(const gt_task *task, manifest_file *file)
{
    const gt_value *entries = gt_get(file->document, "flows");
    if (gt_value_type(entries) != GT_LIST)
        return GT_OK;
    const gt_value *symbols = gt_get(file->document, "symbols");
    GT_TRY(gt_symbols_check(symbols, task->error));
    gt_value *document = gt_value_clone(task->arena, file->document);
    gt_value *flows = gt_put_list(document, "flows");
    GT_EACH_ITEM (stored, entries) {
        const gt_value *record = gt_get(stored, "flow");
        GT_TRY(gt_flow_record_check(symbols, record, NULL, task->error));
        gt_value *entry = gt_value_clone(task->arena, stored);
        gt_put(entry, "flow", gt_flow_record_upgrade(task->arena, record));
        gt_push(flows, entry);
    }
    file->document = document;
    return gt_arena_check(task->arena, task->error);
}

static gt_status report(const gt_task *task, const manifest_file *file, const char *key_id,
                        const gt_signed_manifest **manifest)
{
    gt_signed_manifest *result = GT_NEW(task->arena, gt_signed_manifest);
    if (!result)
        return gt_fail_memory(task->error);
    *result = (gt_signed_manifest){.path = file->path,
                                   .key_id = gt_arena_text(task->arena, key_id),
                                   .signature_count = gt_value_count(file->signatures)};
    *manifest = result;
    return GT_OK;
}

static void append_signature(gt_arena *arena, manifest_file *file, const char *key_id,
                             const gt_signature *signature)
{
    gt_value *all = file->signatures ? gt_value_clone(arena, file->signatures) : gt_new_list(arena);
    gt_value *entry = gt_push_map(all);
    gt_put_text(entry, "key_id", key_id);
    gt_put_text(entry, "algorithm", "ed25519");
    gt_value *numbers = gt_put_list(entry, "signature"); /* upstream writes no byte string here */
    for (size_t i = 0; i < GT_SIGNATURE_SIZE; i++)
        gt_push(numbers, gt_new_uint(arena, signature->bytes[i]));
    file->signatures = all;
}

static gt_status sign(const gt_task *task, const char *directory,
                      const gt_manifest_sign_options *options, const gt_signed_manifest **manifest)
{
    const char *key_id = options->key_id ? options->key_id : "default";
    if (!options->identity)
        return gt_fail(task->error, GT_ERR_USAGE, "signing needs an identity");
    if (!gt_utf8_is_valid(gt_str_of(key_id)))
        return gt_fail(task->error, GT_ERR_USAGE, "the key id is not UTF-8");

    manifest_file file = {0};
    GT_TRY(load(task, directory, options->manifest_path, &file));
    /* A manifest that is already signed is not upgraded, as that would void its signatures. */
    const gt_status status = gt_value_count(file.signatures) ? GT_OK : upgrade(task, &file);
    if (status != GT_OK) {
        gt_error_locate(task->error, file.path, 0);
        return status;
    }
    /* Upstream verifies over its own order of keys, whichever the file has. */
    if (!gt_text_is(gt_value_key(file.document, 0), "schema_version"))
        gt_warn(task, "MANIFEST_KEY_ORDER", file.path, 0,
                "its keys are not in the order of dist/manifest.cbor, so the Rust greentic-pack "
                "will refuse this signature");

    gt_signature signature;
    gt_str message, bytes;
    GT_TRY(encode_message(task, &file, &message));
    GT_TRY(gt_identity_sign(task, options->identity, message, &signature));
    append_signature(task->arena, &file, key_id, &signature);
    GT_TRY(encode_with(task, file.document, file.signatures, &bytes));
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, bytes.size, file.path));
    GT_TRY(report(task, &file, key_id, manifest));
    return gt_file_write(task, file.path, bytes, GT_OUTPUT_SYNC | GT_OUTPUT_IN_PLACE);
}

gt_status gt_manifest_sign(const char *directory, const gt_manifest_sign_options *options,
                           gt_arena *arena, const gt_signed_manifest **manifest, gt_error *error)
{
    gt_manifest_sign_options ours;
    GT_TRY(GT_OPTIONS_READ(&ours, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, ours.context, arena, error));
    return gt_task_end(&task, sign(&task, directory, &ours, manifest));
}

/* Gives the entry's raw signature, or no bytes if it is not a well-formed Ed25519 signature. */
static gt_str read_signature(gt_arena *arena, const gt_value *entry)
{
    const gt_value *numbers = gt_get(entry, "signature");
    if (!gt_get_text(entry, "key_id") || !gt_text_is(gt_get_text(entry, "algorithm"), "ed25519") ||
        gt_value_type(numbers) != GT_LIST || gt_value_count(numbers) != GT_SIGNATURE_SIZE)
        return GT_STR("");
    gt_signature *signature = GT_NEW(arena, gt_signature);
    for (size_t i = 0; i < GT_SIGNATURE_SIZE; i++) {
        uint64_t byte;
        if (!signature || !gt_value_uint(gt_value_at(numbers, i), &byte) || byte > UINT8_MAX)
            return GT_STR("");
        signature->bytes[i] = (unsigned char)byte;
    }
    return GT_BYTES_OF(signature);
}

static gt_status gather(const gt_task *task, const manifest_file *file, gt_evidence *evidence)
{
    gt_str message = {0};
    if (gt_value_count(file->signatures))
        GT_TRY(encode_message(task, file, &message));
    GT_EACH_ITEM (entry, file->signatures)
        gt_evidence_add(evidence, (gt_claim){{{gt_value_str(gt_get(entry, "key_id")).data, message,
                                               read_signature(task->arena, entry)}}});
    return GT_OK;
}

static gt_status verify(const gt_task *task, const char *directory,
                        const gt_manifest_verify_options *options,
                        const gt_signed_manifest **manifest)
{
    if (!options->public_key_path)
        return gt_fail(task->error, GT_ERR_USAGE, "verifying a manifest needs a public key");
    manifest_file file = {0};
    GT_TRY(load(task, directory, options->manifest_path, &file));
    const gt_trust trust = {sizeof trust, .public_key_path = options->public_key_path};
    GT_AUTO(gt_policy) policy = {0};
    GT_TRY(gt_policy_load(task, &trust, &policy));
    GT_AUTO(gt_evidence) evidence = {GT_EVIDENCE_MANIFEST};
    GT_TRY(gather(task, &file, &evidence));
    gt_verdict verdict;
    const gt_status status = gt_policy_judge(task, &policy, &evidence, &verdict);
    if (status == GT_ERR_UNTRUSTED)
        gt_error_locate(task->error, file.path, 0);
    return status == GT_OK ? report(task, &file, verdict.accepted_name, manifest) : status;
}

gt_status gt_manifest_verify(const char *directory, const gt_manifest_verify_options *options,
                             gt_arena *arena, const gt_signed_manifest **manifest, gt_error *error)
{
    gt_manifest_verify_options ours;
    GT_TRY(GT_OPTIONS_READ(&ours, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, ours.context, arena, error));
    return gt_task_end(&task, verify(&task, directory, &ours, manifest));
}
