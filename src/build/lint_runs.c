/* Takes from an examined source what validators and the checks of its components need. */
#include "build/lint_runs.h"

#include "build/contents/plan.h"
#include "check/described.h"
#include "check/diagnosis.h"
#include "check/validators.h"
#include "pack/format/sbom.h"
#include "value/codec/codec.h"

static gt_status describe(const gt_task *task, const gt_doctor_options *options, const char *path,
                          gt_str *cbor)
{
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    gt_str wasm = {0};
    gt_interview interview;
    GT_TRY(gt_file_read(&(gt_task){task->context, scratch, task->error}, path,
                        GT_LIMIT_DOCUMENT_SIZE, &wasm));
    GT_TRY(gt_interview_begin(&interview, task, gt_runner_of(options), wasm));
    return gt_interview_describe(&interview, cbor);
}

gt_status gt_describe_for_doctor(void *user, const char *path, const char *digest, gt_arena *arena,
                                 const void **description, size_t *size, gt_error *error)
{
    (void)digest;
    const gt_doctor_options *options = user;
    gt_task task;
    gt_str cbor = {0};
    GT_TRY(gt_task_begin(&task, options->context, arena, error));
    const gt_status status = describe(&task, options, path, &cbor);
    *description = cbor.data;
    *size = cbor.size;
    if (status == GT_OK || gt_ends_the_call(status) || status == GT_ERR_IO)
        return status;
    gt_error_prefix(error, "cannot run the component's \"describe\"");
    gt_error_locate(error, path, 0);
    return gt_error_rekind(error, GT_ERR_INVALID);
}

gt_status gt_source_list_entries(const gt_builder *builder, bool is_exact, gt_entry **entries,
                                 size_t *count)
{
    const gt_task *task = &builder->task;
    const size_t planned = gt_plan_count(&builder->contents);
    *count = 0;
    *entries = GT_NEW_ARRAY(task->arena, gt_entry, planned);
    if (!*entries)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < planned; i++) {
        const gt_item *item = &gt_plan_items(&builder->contents)[i];
        gt_hasher hasher;
        if (item->origin != GT_ITEM_FILE && !is_exact)
            continue;
        GT_TRY(gt_check_cancelled(task));
        GT_TRY(gt_item_hash(item, &hasher, task->error));
        gt_entry *entry = &(*entries)[(*count)++];
        *entry = (gt_entry){item->name, item->size, .media_type = item->media_type};
        memcpy(entry->digest, gt_hasher_end(&hasher).bytes, GT_DIGEST_SIZE);
    }
    return GT_OK;
}

static gt_status make_input(const gt_builder *builder, gt_validator_input *input)
{
    const gt_task *task = &builder->task;
    const gt_item *manifest = gt_plan_find(&builder->contents, GT_MANIFEST_ENTRY);
    if (!manifest || manifest->origin != GT_ITEM_BYTES)
        return GT_OK;
    gt_entry *entries = NULL;
    size_t count = 0;
    GT_TRY(gt_source_list_entries(builder, true, &entries, &count));
    gt_value *sbom = gt_new_map(task->arena), *names = gt_new_list(task->arena);
    gt_put(sbom, "files", gt_sbom_of_entries(task->arena, entries, count));
    gt_put_text(sbom, "format", GT_SBOM_FORMAT);
    gt_push_text(names, GT_SBOM_CBOR_ENTRY);
    for (size_t i = 0; i < count; i++)
        gt_push_text(names, entries[i].name);
    input->names = gt_text_set(task->arena, names);
    input->manifest = (gt_str){manifest->from.bytes, manifest->size};
    return gt_json_encode(task, sbom, GT_JSON_SORTED, &input->sbom);
}

gt_status gt_source_run_validators(const gt_builder *builder, const gt_doctor_options *options,
                                   bool is_exact, const gt_value **validators)
{
    gt_value *found = NULL;
    GT_TRY(gt_validators_find(&builder->task, options, builder->subject.manifest, &found));
    *validators = found;
    if (gt_value_count(found) == 0)
        return GT_OK;
    gt_validator_input input = {
        .absence = "only a build can tell what this source packs; check the built pack"};
    if (is_exact)
        GT_TRY(make_input(builder, &input));
    return gt_validators_run(&builder->task, options, &input, found);
}

static gt_status run_component(const gt_task *task, const gt_doctor_options *options,
                               const gt_locked_component *locked)
{
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    const gt_task reading = {task->context, scratch, task->error};
    const char *path = locked->wasm->file.path;
    const char *saved = gt_format(task->arena, "%s" GT_DESCRIPTION_ENDING, path);
    gt_described component = {locked->id};
    GT_TRY(gt_file_read(&reading, path, GT_LIMIT_DOCUMENT_SIZE, &component.wasm));
    if (gt_is_file(saved))
        GT_TRY(gt_file_read(&reading, saved, GT_LIMIT_DOCUMENT_SIZE, &component.saved));
    return gt_check_described(task, gt_runner_of(options), &component);
}

gt_status gt_source_run_locked(const gt_builder *builder, const gt_doctor_options *options)
{
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &builder->resolver.locked)
        if (locked->wasm && gt_wasm_is_binary(&locked->wasm->info))
            GT_TRY(run_component(&builder->task, options, locked));
    return GT_OK;
}
