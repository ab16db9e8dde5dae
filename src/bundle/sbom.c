/* Gathers what an SBOM says of a bundle: its files, its packs, and the components of each. */
#include "bundle/bundle.h"
#include "pack/inspect/purl.h"
#include "pack/inspect/sbom_export.h"
#include "pack/read/pack.h"

static gt_status describe_file(const gt_task *task, const gt_bundle *bundle,
                               const gt_bundle_file *file, gt_value *facts)
{
    gt_sbom_digests digests = {task};
    GT_TRY(gt_sbom_digests_begin(&digests));
    GT_TRY(gt_bundle_stream(task, bundle, file, gt_sbom_digests_add, &digests));
    gt_sbom_digests_end(&digests, facts);
    return GT_OK;
}

/* Copies of one pack, such as each tenant's, are listed once. */
static gt_status describe_pack(const gt_task *task, const gt_bundle *bundle,
                               const gt_bundle_file *file, const gt_value *digests, gt_value *packs)
{
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY(gt_bundle_open_pack(bundle, file, &task->context, &pack, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));
    const char *sha256 = gt_get_text(digests, "sha256");
    if (gt_get(packs, sha256))
        return GT_OK;
    gt_value *facts = gt_put_map(packs, sha256);
    gt_put_text(facts, "path", file->name);
    gt_put_text(facts, "sha256", sha256);
    gt_put(facts, "blake3", gt_get(digests, "blake3"));
    return gt_sbom_describe_pack(task, pack, facts);
}

static gt_status make_document(const gt_task *task, const gt_bundle *bundle,
                               const gt_sbom_options *how, const gt_value **document)
{
    gt_value *files = gt_new_map(task->arena), *packs = gt_new_map(task->arena);
    for (size_t i = 0; i < bundle->count; i++) {
        const gt_bundle_file *file = &bundle->members[i].info;
        if (file->kind != GT_BUNDLE_REGULAR)
            continue;
        gt_value *facts = gt_put_map(files, file->name);
        GT_TRY(describe_file(task, bundle, file, facts));
        if (gt_bundle_file_is_pack(file))
            GT_TRY(describe_pack(task, bundle, file, facts, packs));
    }
    const gt_bundle_manifest *manifest = bundle->surface.manifest;
    gt_spdx_subject subject = {.name = manifest->bundle_id,
                               .description = manifest->bundle_name,
                               .purl = gt_purl(task->arena, manifest->bundle_id, NULL, NULL),
                               .files = files,
                               .packs = packs};
    GT_TRY(
        gt_sbom_document(task, &subject, &(gt_manifest){.kind = "bundle"}, how->format, document));
    return gt_sbom_save(task, *document, how->output_path, "bundle", bundle->name);
}

gt_status gt_bundle_sbom(const gt_bundle *bundle, const gt_sbom_options *options, gt_arena *arena,
                         const gt_value **document, gt_error *error)
{
    gt_sbom_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, how.context ? how.context : &bundle->context, arena, error));
    return gt_task_end(&task, make_document(&task, bundle, &how, document));
}
