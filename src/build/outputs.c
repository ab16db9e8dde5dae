/* Writing the pack, in either form, and the SBOM and small files beside it. */
#include "base/text/path.h"
#include "build/builder.h"
#include "build/contents/plan.h"
#include "crypto/keys/identity.h"
#include "pack/inspect/sbom_export.h"
#include "pack/write/write.h"
#include "pack/write/write_content.h"

/* A source that is mounted read-only still builds, when the pack goes elsewhere. */
static bool wants_manifest(const gt_builder *builder)
{
    const gt_folder *folder = &builder->source.folder;
    const char *dist = gt_path_join(builder->task.arena, folder->path, "dist");
    const char *usual = gt_path_join(builder->task.arena, dist, GT_MANIFEST_ENTRY);
    return !gt_text_is(builder->options.manifest_path, usual) ||
           gt_os_may_write(gt_is_directory(dist) ? dist : folder->path);
}

static gt_status write_small_files(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const gt_build_options *options = &builder->options;
    gt_batch *outputs = &builder->outputs;
    if (wants_manifest(builder))
        GT_TRY(
            gt_batch_add(task, outputs, options->manifest_path, builder->contents.loose_manifest));
    if (options->stub_path)
        GT_TRY(gt_batch_add(task, outputs, options->stub_path, GT_STR("\0asm\1\0\0\0")));
    return GT_OK;
}

static gt_status write_zip(gt_builder *builder)
{
    const gt_build_options *options = &builder->options;
    GT_OWNED(gt_identity) throwaway = NULL;
    if (options->dev && !options->identity && !options->compat)
        GT_TRY(gt_identity_new_dev(&throwaway, builder->task.error));
    const gt_pack_plan plan = {
        .items = gt_plan_items(&builder->contents),
        .item_count = gt_plan_count(&builder->contents),
        .keep_order = gt_keeps_order(&builder->source),
        .identity = options->identity ? options->identity : throwaway,
    };
    if (plan.identity)
        builder->signer = gt_arena_text(builder->task.arena, gt_identity_subject(plan.identity));
    if (builder->pack && !builder->memory.path)
        GT_TRY(write_small_files(builder));
    return gt_pack_write(&builder->task, &plan, builder->pack);
}

static gt_status write_zstd(gt_builder *builder)
{
    GT_TRY(gt_buffer_check(&builder->contents.toml_records, builder->task.error));
    const gt_content_plan plan = {
        .manifest = builder->contents.toml_manifest,
        .items = gt_plan_items(&builder->contents),
        .item_count = gt_plan_count(&builder->contents),
        .records = GT_BUFFER_ITEMS(&builder->contents.toml_records, gt_value *),
        .record_count = GT_BUFFER_COUNT(&builder->contents.toml_records, gt_value *),
        .identity = builder->options.identity,
    };
    if (plan.identity)
        builder->signer =
            gt_format(builder->task.arena, "key %.16s", gt_identity_fingerprint(plan.identity));
    return gt_content_write(&builder->task, &plan, builder->pack);
}

/* The SBOM is exported from the finished pack, so that the two cannot disagree. */
static gt_status write_sbom(const gt_builder *builder, gt_output *output)
{
    gt_task task = builder->task;
    task.context.diagnose = NULL;
    const gt_output *pack = builder->pack;
    const char *unnamed =
        pack->temporary ? pack->temporary : gt_format(task.arena, "/proc/self/fd/%d", pack->fd);
    gt_str text;
    GT_TRY(gt_sbom_export(&task, unnamed, gt_sbom_format_of(output->path), &text));
    return gt_output_append(output, text.data, text.size, task.error);
}

gt_status gt_step_write(gt_builder *builder)
{
    gt_status (*write_pack)(gt_builder *) =
        builder->source.folder.form == GT_FORM_TOML ? write_zstd : write_zip;
    const gt_task *task = &builder->task;
    const gt_build_options *options = &builder->options;
    if (builder->memory.path)
        builder->pack = &builder->memory;
    if (builder->pack || options->dry_run)
        return write_pack(builder);
    gt_output *pack;
    GT_TRY(gt_batch_open(task, &builder->outputs, options->output_path, &pack));
    builder->pack = pack;
    if (!options->sbom_path)
        return write_pack(builder);

    gt_output *sbom = NULL;
    GT_TRY(gt_batch_open(task, &builder->outputs, options->sbom_path, &sbom));
    GT_TRY(write_pack(builder));
    return write_sbom(builder, sbom);
}
