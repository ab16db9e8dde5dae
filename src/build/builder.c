/* The life of a builder, and the choice of the steps that can still run after an error. */
#include "build/builder.h"

static gt_status check_layout(const gt_build_options *options, gt_error *error)
{
    if (!options->versioned || !(options->compat || options->no_bundle))
        return GT_OK;
    return gt_fail(error, GT_ERR_USAGE, "--layout versioned cannot be combined with %s",
                   options->compat ? "--compat" : "--bundle none");
}

gt_status gt_builder_open(gt_builder *builder, const char *directory,
                          const gt_build_options *options, gt_error *error)
{
    GT_TRY(GT_OPTIONS_READ(&builder->options, options, error));
    GT_TRY(check_layout(&builder->options, error));
    GT_TRY(gt_task_begin(&builder->task, builder->options.context, gt_arena_new(), error));
    GT_TRY(gt_source_open(&builder->task, directory, &builder->options, &builder->source));
    builder->contents =
        (gt_contents){&builder->task, &builder->options, &builder->source, &builder->resolver};
    return gt_resolver_begin(&builder->resolver, &builder->source, false);
}

void gt_builder_release(gt_builder *builder)
{
    gt_source_release(&builder->source);
    gt_buffer_release(&builder->contents.toml_records);
    gt_buffer_release(&builder->contents.items);
    gt_batch_release(&builder->outputs);
    gt_output_release(&builder->memory);
    gt_arena_free(builder->task.arena);
}

static unsigned traits_to_skip(const gt_builder *builder)
{
    const gt_source *source = &builder->source;
    return source->lost | (builder->findings.error_count ? GT_IF_SOUND : 0U) |
           (source->unresolved ? GT_IF_RESOLVED : 0U) | (source->examining ? GT_IF_BUILDING : 0U) |
           (builder->options.no_update ? GT_IF_UPDATING : 0U) |
           (gt_builds_classic(source) ? GT_IF_PACK_V1 : GT_IF_CLASSIC);
}

static gt_status run_step(gt_builder *builder, const gt_build_step *step)
{
    GT_TRY(gt_check_cancelled(&builder->task));
    const gt_status status = step->read      ? step->read(&builder->source)
                             : step->resolve ? step->resolve(&builder->resolver)
                             : step->derive  ? step->derive(&builder->contents)
                                             : step->run(builder);
    GT_TRY(gt_source_check_memory(&builder->source));
    GT_TRY(gt_buffer_check(&builder->contents.items, builder->task.error));
    return status;
}

gt_status gt_builder_run(gt_builder *builder, const gt_build_step *steps)
{
    builder->task.keep_going = true;
    builder->findings.errors_only = !builder->source.examining;
    gt_findings_attach(&builder->findings, &builder->task);
    for (const gt_build_step *step = steps; step->code; step++) {
        if (step->traits & traits_to_skip(builder))
            continue;
        const gt_status status = run_step(builder, step);
        GT_TRY(gt_recover(&builder->task, status, step->code));
        if (status != GT_OK)
            builder->source.lost |= step->traits & (GT_OF_FLOWS | GT_OF_COMPONENTS);
    }
    return gt_arena_check(builder->task.arena, builder->task.error);
}
