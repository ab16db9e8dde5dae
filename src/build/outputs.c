/* Writing a ZIP pack and the small files beside it. */
#include "base/text/path.h"
#include "build/contents/classic.h"
#include "build/contents/plan.h"
#include "crypto/keys/identity.h"
#include "pack/write/write.h"

/* A source that is mounted read-only still builds, when the pack goes elsewhere. */
static bool wants_manifest(const gt_builder *builder)
{
    const gt_folder *folder = &builder->folder;
    const char *dist = gt_path_join(builder->task.arena, folder->path, "dist");
    const char *usual = gt_path_join(builder->task.arena, dist, GT_MANIFEST_ENTRY);
    return !gt_text_is(builder->options.manifest_path, usual) ||
           access(gt_is_directory(dist) ? dist : folder->path, W_OK) == 0;
}

static gt_status write_small_files(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const gt_build_options *options = &builder->options;
    gt_batch *outputs = &builder->outputs;
    if (wants_manifest(builder))
        GT_TRY(gt_batch_add(task, outputs, options->manifest_path, builder->loose_manifest));
    if (options->stub_path)
        GT_TRY(gt_batch_add(task, outputs, options->stub_path, GT_STR("\0asm\1\0\0\0")));
    return GT_OK;
}

gt_status gt_step_write(gt_builder *builder)
{
    const gt_build_options *options = &builder->options;
    GT_OWNED(gt_identity) throwaway = NULL;
    if (options->dev && !options->identity && !options->compat)
        GT_TRY(gt_identity_new_dev(&throwaway, builder->task.error));
    const gt_pack_plan plan = {
        .items = gt_plan_items(builder),
        .item_count = gt_plan_count(builder),
        .keep_order = gt_keeps_order(builder),
        .identity = options->identity ? options->identity : throwaway,
    };
    if (plan.identity)
        builder->signer = gt_arena_text(builder->task.arena, gt_identity_subject(plan.identity));
    if (builder->pack)
        GT_TRY(write_small_files(builder));
    return gt_pack_write(&builder->task, &plan, builder->pack);
}
