/* A pack's entries against what its manifest and its lock say of them, and secrets among them. */
#include "check/rules/entries.h"

#include <strings.h>

#include "archive/entry/pump.h"
#include "base/text/path.h"
#include "check/rules/rule.h"
#include "check/rules/secret_files.h"
#include "flow/reference.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"

#define REBUILD "run `greentic-pack resolve` on the source, and build it again"

static const gt_rule missing_file = {GT_CODE_FILE_MISSING, GT_RULE_FAILS,
                                     "build the pack again, without --bundle none"};
static const gt_rule implicit_component = {
    "PACK_COMPONENT_NOT_EXPLICIT", GT_RULE_ADVISES,
    "put a manifest for it in the source's components/, and build again"};
static const gt_rule no_lock = {"PACK_LOCK_MISSING", GT_RULE_ADVISES,
                                "build it with its lock named pack.lock.cbor"};
static const gt_rule invalid_lock = {"PACK_LOCK_INVALID", GT_RULE_FAILS, REBUILD};
static const gt_rule other_digest = {"PACK_LOCK_COMPONENT_DIGEST_MISMATCH", GT_RULE_FAILS, REBUILD};
static const gt_rule locked_in_vain = {"PACK_LOCK_COMPONENT_WASM_MISSING", GT_RULE_ADVISES,
                                       REBUILD};
static const gt_rule packed_secret = {
    GT_CODE_SECRET_PACKED, GT_RULE_FAILS,
    "replace the secret, and build again without the file; if it is meant, pass --allow-secret"};

static void require(const gt_subject *subject, const gt_pack *pack, const char *name,
                    const char *what, const char *id)
{
    if (name && !gt_pack_find(pack, name))
        gt_rule_report(subject, &missing_file, (gt_spot){name}, "%s \"%s\" is not in the pack",
                       what, id);
}

static void check_component_files(const gt_subject *subject, const gt_pack *pack,
                                  const gt_component *component)
{
    const gt_value *record = component->record;
    const char *id = component->id, *wasm = gt_get_text(record, "file_wasm");
    if (subject->manifest->shape == GT_MANIFEST_PACK_V1 && !component->wasm_entry) {
        wasm = gt_get_text(gt_get(gt_get(record, "artifact"), "inline"), "wasm_path");
        if (!component->source)
            wasm = gt_format(subject->task->arena, GT_WASM_ENTRY, id);
    }
    require(subject, pack, wasm, "the Wasm of the component", id);
    require(subject, pack, gt_get_text(record, "manifest_file"), "the manifest of the component",
            id);
    require(subject, pack, gt_get_text(record, "schema_file"), "the schema of the component", id);
    if (subject->manifest->shape == GT_MANIFEST_PACK_V1 && !component->version)
        gt_rule_report(
            subject, &implicit_component, (gt_spot){subject->document},
            "the manifest does not list the component \"%s\", so nothing says what it may use", id);
}

static void check_named_files(const gt_subject *subject, const gt_pack *pack)
{
    const gt_manifest *manifest = subject->manifest;
    for (size_t i = 0; i < manifest->component_count; i++)
        check_component_files(subject, pack, manifest->components[i]);
    for (size_t i = 0; i < manifest->flow_count; i++)
        require(subject, pack, gt_get_text(manifest->flows[i]->record, "file_yaml"),
                "the source of the flow", manifest->flows[i]->id);
    const gt_value *index = gt_get(manifest->extensions, GT_MANIFESTS_EXTENSION);
    GT_EACH_ITEM (item, gt_get(gt_get(index, "inline"), "entries"))
        if (gt_get_text(item, "component_id"))
            require(subject, pack, gt_get_text(item, "manifest_file"),
                    "the manifest of the component", gt_get_text(item, "component_id"));
}

static gt_status check_digest(const gt_subject *subject, const gt_pack *pack, const gt_entry *wasm,
                              const gt_member *locked)
{
    const gt_task *task = subject->task;
    const char *expected = gt_get_text(locked->value, "resolved_digest");
    if (!expected)
        return gt_fail_at(task->error, GT_ERR_INVALID, GT_LOCK_ENTRY, 0,
                          "the component \"%s\" has no digest", locked->key.data);
    const char *actual;
    const gt_status status =
        gt_archive_sha256(task, &pack->archive, NULL, (const gt_archive_entry *)wasm, &actual);
    if (status != GT_OK)
        return status == GT_ERR_DAMAGED ? GT_OK : status; /* damage is on record */

    if (strcasecmp(actual, expected) == 0)
        return GT_OK;
    gt_value *data = gt_new_map(task->arena);
    gt_put_text(data, "expected", expected);
    gt_put_text(data, "actual", actual);
    gt_rule_report(subject, &other_digest, (gt_spot){wasm->name, .data = data},
                   "the component \"%s\" is %s, but the lock has %s", locked->key.data, actual,
                   expected);
    return GT_OK;
}

static gt_status check_locked(const gt_subject *subject, const gt_pack *pack,
                              const gt_value *components, gt_value *found)
{
    gt_arena *arena = subject->task->arena;
    gt_value *holders = gt_new_map(arena);
    for (size_t i = 0; i < subject->manifest->component_count; i++)
        gt_put_text(holders, subject->manifest->components[i]->id,
                    subject->manifest->components[i]->wasm_entry);
    GT_EACH_MEMBER (locked, components) {
        const gt_value *holder = gt_get_str(holders, locked->key);
        const char *name =
            holder ? gt_value_text(holder) : gt_format(arena, GT_WASM_ENTRY, locked->key.data);
        const gt_entry *wasm = name ? gt_pack_find(pack, name) : NULL;
        gt_value *item =
            gt_is_builtin(locked->key.data) ? NULL : gt_put_map(found, locked->key.data);
        gt_put(item, "locked", locked->value);
        gt_put_text(item, "entry", wasm ? wasm->name : NULL);
        if (wasm)
            GT_TRY(check_digest(subject, pack, wasm, locked));
        else if (!holder && !gt_is_builtin(locked->key.data))
            gt_rule_report(
                subject, &locked_in_vain, (gt_spot){GT_LOCK_ENTRY},
                "the lock has the component \"%s\", which the pack neither lists nor holds",
                locked->key.data);
    }
    return GT_OK;
}

gt_status gt_check_lock(const gt_subject *subject, const gt_pack *pack, const gt_value **locked)
{
    const gt_task *task = subject->task;
    gt_str bytes = {0};
    const gt_value *lock = NULL;
    gt_status status = gt_pack_read_optional(task, pack, GT_LOCK_ENTRY, &bytes);
    if (status == GT_OK && !bytes.data && subject->manifest->shape == GT_MANIFEST_PACK_V1 &&
        subject->manifest->document)
        gt_rule_report(subject, &no_lock, (gt_spot){GT_LOCK_ENTRY},
                       "the pack has no lock, so its components are not checked against one");
    if (status != GT_OK || !bytes.data)
        return status == GT_ERR_DAMAGED ? GT_OK : status;
    status = gt_cbor_parse(task, bytes, GT_LOCK_ENTRY, &lock);
    if (status == GT_OK && gt_value_type(gt_get(lock, "components")) != GT_MAP)
        status =
            gt_fail(task->error, GT_ERR_INVALID, "this is not a lock: it has no map of components");
    gt_value *found = gt_new_map(task->arena);
    if (status == GT_OK)
        status = check_locked(subject, pack, gt_get(lock, "components"), found);
    *locked = status == GT_OK ? found : NULL;
    if (status == GT_OK || gt_ends_the_call(status) || status == GT_ERR_IO)
        return status;
    gt_rule_report(subject, &invalid_lock, (gt_spot){GT_LOCK_ENTRY}, "%s", task->error->message);
    return GT_OK;
}

static gt_status check_for_secret(const gt_subject *subject, const gt_pack *pack,
                                  const gt_entry *entry)
{
    if (gt_is_secret_name(gt_path_name(entry->name))) {
        gt_rule_report(subject, &packed_secret, (gt_spot){entry->name},
                       "such a file usually holds secrets");
        return GT_OK;
    }
    if (!gt_may_be_private_key(entry->name, entry->size))
        return GT_OK;
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, subject->task->error));
    const void *bytes = NULL;
    const gt_status status = gt_pack_read(pack, entry, scratch, &bytes, subject->task->error);
    if (status == GT_OK && gt_is_private_key((gt_str){bytes, entry->size}))
        gt_rule_report(subject, &packed_secret, (gt_spot){entry->name},
                       "this is a private key, and whoever has the pack can read it");
    return status == GT_ERR_DAMAGED ? GT_OK : status;
}

gt_status gt_check_entries(const gt_subject *subject, const gt_pack *pack,
                           const char *const *allowed)
{
    check_named_files(subject, pack);
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++) {
        const gt_entry *entry = gt_pack_entry_at(pack, i);
        if (!allowed || !gt_text_in(entry->name, allowed))
            GT_TRY(check_for_secret(subject, pack, entry));
    }
    return GT_OK;
}
