/* Builds a source into memory, and opens the pack there. */
#include <gtpack/doctor.h>

#include "build/builder.h"

/* The build has just made this pack, so it is no news that nobody has signed it. */
static gt_status open_built(const gt_builder *builder, gt_pack **pack)
{
    gt_context quiet = builder->findings.caller;
    quiet.diagnose = NULL;
    const gt_open_options options = {.size = sizeof options, .context = &quiet};
    return gt_pack_open_fd(builder->memory.fd, builder->memory.path, &options, pack,
                           builder->task.error);
}

static gt_status build(const char *directory, const gt_build_options *options, bool quietly,
                       gt_pack **pack, gt_error *error)
{
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, directory, options, error));
    if (quietly)
        builder.task.context.diagnose = NULL;
    GT_TRY(gt_output_open(&builder.task, directory, GT_OUTPUT_IN_MEMORY, &builder.memory));
    GT_TRY(gt_builder_build(&builder));
    return open_built(&builder, pack);
}

gt_status gt_pack_build_in_memory(const char *directory, const gt_build_options *options,
                                  gt_pack **pack, gt_arena *arena, const gt_diagnosis **diagnosis,
                                  gt_error *error)
{
    *pack = NULL;
    if (diagnosis)
        *diagnosis = NULL;
    gt_build_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    const gt_doctor_options lint = {sizeof lint, chosen.context, .build = &chosen};
    if (diagnosis)
        GT_TRY(gt_source_diagnose(directory, &lint, arena, diagnosis, error));
    gt_error unwanted;
    return build(directory, &chosen, diagnosis != NULL, pack, error ? error : &unwanted);
}
