/* Takes from a pack what its validators and the checks of its components need. */
#include "check/pack_runs.h"

#include "base/io/file.h"
#include "check/described.h"
#include "check/validators.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"

/* A pack whose signature is refused gets none of its code run, and nothing fetched for it. */
static bool is_refused(const gt_pack *pack)
{
    GT_EACH_ITEM (fault, gt_pack_report(pack)->faults)
        if (gt_text_is(gt_get_text(fault, "code"), "PACK_UNTRUSTED"))
            return true;
    return false;
}

static gt_status read_sbom_as_json(const gt_task *task, const gt_pack *pack, gt_str *json)
{
    gt_str cbor = {0};
    const gt_value *sbom = NULL;
    GT_TRY(gt_pack_read_optional(task, pack, GT_SBOM_JSON_ENTRY, json));
    if (json->data)
        return GT_OK;
    GT_TRY(gt_pack_read_optional(task, pack, GT_SBOM_CBOR_ENTRY, &cbor));
    if (!cbor.data)
        return gt_fail(task->error, GT_ERR_INVALID, "the pack has no SBOM");
    GT_TRY(gt_cbor_parse(task, cbor, GT_SBOM_CBOR_ENTRY, &sbom));
    return gt_json_encode(task, sbom, GT_JSON_SORTED, json);
}

static gt_status read_input(const gt_task *task, const gt_pack *pack, gt_validator_input *input)
{
    gt_value *names = gt_new_list(task->arena);
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++)
        gt_push_text(names, gt_pack_entry_at(pack, i)->name);
    input->names = names;
    GT_TRY(read_sbom_as_json(task, pack, &input->sbom));
    return gt_pack_read_optional(task, pack, GT_MANIFEST_ENTRY, &input->manifest);
}

gt_status gt_pack_run_validators(const gt_task *task, const gt_doctor_options *options,
                                 const gt_pack *pack, const gt_value **validators)
{
    gt_value *found = NULL;
    GT_TRY(gt_validators_find(task, options,
                              pack && !is_refused(pack) ? gt_pack_manifest(pack) : NULL, &found));
    *validators = found;
    if (gt_value_count(found) == 0)
        return GT_OK;
    gt_validator_input input = {.absence = "the pack has no readable manifest.cbor and SBOM"};
    const gt_status status = pack ? read_input(task, pack, &input) : GT_OK;
    if (gt_ends_the_call(status) || status == GT_ERR_IO)
        return status;
    if (status != GT_OK)
        input.manifest = (gt_str){0};
    return gt_validators_run(task, options, &input, found);
}

static bool is_in_registry(const char *reference)
{
    return gt_starts_with(reference, "oci://") || gt_starts_with(reference, "repo://") ||
           gt_starts_with(reference, "store://");
}

/* Leaves the Wasm without data if the component is not to be had. */
static gt_status read_component(const gt_task *task, const gt_doctor_options *options,
                                const gt_pack *pack, const char *entry, gt_described *component)
{
    const char *reference = gt_get_text(component->locked, "ref"), *path = NULL;
    if (entry && options->use_saved_descriptions)
        GT_TRY(gt_pack_read_optional(task, pack,
                                     gt_format(task->arena, "%s" GT_DESCRIPTION_ENDING, entry),
                                     &component->saved));
    if (entry)
        return gt_pack_read_optional(task, pack, entry, &component->wasm);
    if (!options->download_components || !options->download || !is_in_registry(reference))
        return GT_OK;
    GT_TRY(options->download(options->download_user, reference,
                             gt_get_text(component->locked, "resolved_digest"), options->context,
                             task->arena, &path, task->error));
    return gt_file_read(task, path, GT_LIMIT_DOCUMENT_SIZE, &component->wasm);
}

static gt_status run_component(const gt_task *task, const gt_doctor_options *options,
                               const gt_pack *pack, const gt_member *locked)
{
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    const gt_task reading = {task->context, scratch, task->error};
    const char *entry = gt_get_text(locked->value, "entry");
    gt_described component = {locked->key.data, .locked = gt_get(locked->value, "locked")};
    const gt_status status =
        gt_task_end(&reading, read_component(&reading, options, pack, entry, &component));
    if (status == GT_OK)
        return component.wasm.data ? gt_check_described(task, gt_runner_of(options), &component)
                                   : GT_OK;
    if (gt_ends_the_call(status) || (entry && status == GT_ERR_IO))
        return status;
    if (!entry || status != GT_ERR_DAMAGED) /* Opening the pack has reported an entry's damage. */
        gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_ERROR, "PACK_LOCK_COMPONENT_WASM_MISSING",
                                           task->error->message,
                                           gt_format(task->arena, "components/%s", component.id),
                                           .hint = task->error->hint});
    return GT_OK;
}

gt_status gt_pack_run_locked(const gt_task *task, const gt_doctor_options *options,
                             const gt_pack *pack, const gt_value *locked)
{
    if (!options->call || is_refused(pack))
        return GT_OK;
    const gt_member *sorted = gt_members_sorted(task->arena, locked, GT_KEYS_BYTEWISE);
    for (size_t i = 0; sorted && i < gt_value_count(locked); i++)
        if (gt_text_is(gt_get_text(gt_get(sorted[i].value, "locked"), "abi_version"), "0.6.0"))
            GT_TRY(run_component(task, options, pack, &sorted[i]));
    return GT_OK;
}
