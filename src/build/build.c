/* Building a pack: the list of steps. */
#include "base/text/path.h"
#include "build/builder.h"
#include "build/contents/plan.h"
#include "crypto/keys/identity.h"
#include "source/steps.h"

static gt_status claim_output(gt_builder *builder, const char *const *outputs, size_t number)
{
    const gt_task *task = &builder->task;
    const char *path = outputs[number];
    for (size_t i = 0; i < number; i++)
        if (gt_is_same_place(task, outputs[i], path))
            return gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                              "this would replace another of the build's outputs");
    gt_folder_add_output(&builder->source.folder, path);
    return gt_identity_check_output(task, builder->options.identity, path);
}

static gt_status name_outputs(gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    gt_build_options *options = &builder->options;
    gt_folder *folder = &builder->source.folder;
    const char *dist = gt_path_join(arena, folder->path, "dist");
    if (!options->output_path)
        options->output_path =
            gt_format(arena, "%s/%s.gtpack", dist, gt_path_name(folder->real_path));
    if (!options->manifest_path)
        options->manifest_path = gt_path_join(arena, dist, GT_MANIFEST_ENTRY);
    const char *const outputs[] = {options->output_path, options->manifest_path, options->stub_path,
                                   options->sbom_path};
    for (size_t i = 0; i < GT_COUNT(outputs); i++)
        GT_TRY(claim_output(builder, outputs, i));
    for (size_t i = 0; options->identity && i < GT_IDENTITY_SECRETS; i++)
        gt_folder_withhold(folder, options->identity->secret_paths[i]);
    return gt_folder_check_document(folder);
}

static const gt_build_step yaml_steps[] = {
    {{.run = name_outputs}, GT_SOURCE_INVALID},
    {{.read = gt_step_read_source}, GT_SOURCE_INVALID},
    {{.read = gt_step_update_components}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS | GT_IF_UPDATING},
    {{.read = gt_step_update_flows}, GT_FLOW_INVALID, GT_OF_FLOWS | GT_IF_UPDATING},
    {{.read = gt_step_read_flows}, GT_FLOW_INVALID, GT_OF_FLOWS},
    {{.read = gt_step_check_source}, GT_SOURCE_INVALID},
    {{.read = gt_step_read_ext_list}, GT_SOURCE_INVALID, GT_OF_COMPONENTS},
    {{.read = gt_step_find_components}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS},
    {{.resolve = gt_step_fetch_remotes}, GT_SIDECAR_INVALID, GT_OF_COMPONENTS | GT_IF_BUILDING},
    {{.resolve = gt_step_summarise}, GT_SIDECAR_INVALID, GT_OF_COMPONENTS},
    {{.resolve = gt_step_choose_locked}, GT_SIDECAR_INVALID, GT_OF_COMPONENTS},
    {{.resolve = gt_step_lock}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS},
    {{.resolve = gt_step_bind}, GT_SIDECAR_INVALID, GT_OF_COMPONENTS},
    {{.read = gt_step_read_manifests}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS},
    {{.resolve = gt_step_adopt}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS},
    {{.derive = gt_step_capabilities}, GT_SOURCE_INVALID, GT_IF_SOUND},
    {{.derive = gt_step_secrets}, GT_CODE_SECRETS_INVALID},
    {{.derive = gt_step_agents}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {{.derive = gt_step_extensions}, GT_SOURCE_INVALID},
    {{.derive = gt_step_manifest}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_RESOLVED | GT_IF_PACK_V1},
    {{.derive = gt_step_plan_code}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_PACK_V1},
    {{.derive = gt_step_plan_files}, GT_SOURCE_INVALID},
    {{.derive = gt_step_plan_agents}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {{.derive = gt_step_classic}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_RESOLVED | GT_IF_CLASSIC},
    {{.derive = gt_step_distribution}, GT_SOURCE_INVALID, GT_IF_SOUND},
    {{.derive = gt_step_check_names}, GT_SOURCE_INVALID},
    {{.run = gt_step_check}, GT_SOURCE_INVALID},
    {{.run = gt_step_check_ignored}, GT_SOURCE_INVALID, GT_OF_FLOWS},
    {{.derive = gt_step_drop_editor_lines}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {{.run = gt_step_write}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {.code = NULL},
};

static const gt_build_step toml_steps[] = {
    {{.run = name_outputs}, GT_SOURCE_INVALID},
    {{.read = gt_step_read_toml}, GT_SOURCE_INVALID},
    {{.derive = gt_step_toml_manifest}, GT_SOURCE_INVALID},
    {{.derive = gt_step_toml_flows}, GT_FLOW_INVALID, GT_OF_FLOWS},
    {{.derive = gt_step_toml_components}, GT_COMPONENT_INVALID, GT_OF_COMPONENTS},
    {{.derive = gt_step_toml_assets}, GT_SOURCE_INVALID},
    {{.derive = gt_step_check_names}, GT_SOURCE_INVALID},
    {{.run = gt_step_check}, GT_SOURCE_INVALID},
    {{.run = gt_step_check_ignored}, GT_SOURCE_INVALID, GT_OF_FLOWS},
    {{.derive = gt_step_drop_editor_lines}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {{.run = gt_step_write}, GT_SOURCE_INVALID, GT_IF_SOUND | GT_IF_BUILDING},
    {.code = NULL},
};

const gt_build_step *gt_steps_of(const gt_builder *builder)
{
    return builder->source.folder.form == GT_FORM_TOML ? toml_steps : yaml_steps;
}

gt_status gt_builder_build(gt_builder *builder)
{
    const gt_status status = gt_builder_run(builder, gt_steps_of(builder));
    if (status == GT_OK)
        return gt_findings_verdict(&builder->findings, builder->task.error);
    gt_findings_flush(&builder->findings);
    return status;
}

static uint64_t size_of(const gt_output *output)
{
    return gt_os_examine(output->fd, output->path).size;
}

static gt_status report(const gt_builder *builder, gt_arena *arena, const gt_build_result **result)
{
    gt_build_result *built = GT_NEW(arena, gt_build_result);
    if (!built)
        return gt_fail_memory(builder->task.error);
    *built = (gt_build_result){
        .pack_id = gt_arena_text(arena, builder->source.pack.id),
        .version = gt_arena_text(arena, builder->source.pack.version),
        .path = gt_arena_text(arena, builder->options.output_path),
        .size = builder->pack ? size_of(builder->pack) : 0,
        .signer = gt_arena_text(arena, builder->signer),
        .flow_count = builder->source.flow_count,
        .component_count = builder->source.components.count,
        .file_count = gt_plan_count(&builder->contents),
    };
    *result = built;
    return gt_arena_check(arena, builder->task.error);
}

gt_status gt_pack_build(const char *directory, const gt_build_options *options, gt_arena *arena,
                        const gt_build_result **result, gt_error *error)
{
    gt_error unwanted;
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, directory, options, error ? error : &unwanted));
    GT_TRY(gt_builder_build(&builder));
    if (result)
        GT_TRY(report(&builder, arena, result));
    return gt_batch_commit(&builder.task, &builder.outputs);
}
