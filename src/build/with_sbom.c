/* The SBOM comes from the finished pack, so that the two cannot disagree. */
#include "build/with_sbom.h"

#include "pack/inspect/sbom_export.h"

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

gt_status gt_write_with_sbom(gt_builder *builder, gt_step_function write_pack)
{
    const gt_task *task = &builder->task;
    const gt_build_options *options = &builder->options;
    if (options->dry_run)
        return write_pack(builder);
    GT_TRY(gt_batch_open(task, &builder->outputs, options->output_path, &builder->pack));
    if (!options->sbom_path)
        return write_pack(builder);

    gt_output *sbom = NULL;
    GT_TRY(gt_batch_open(task, &builder->outputs, options->sbom_path, &sbom));

    GT_TRY(write_pack(builder));
    return write_sbom(builder, sbom);
}
