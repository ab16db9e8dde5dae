/* Which steps can still run after an error, and what they get of a source that has some. */
#include "build/pipeline.h"

#include "build/contents/classic.h"
#include "value/codec/codec.h"

static unsigned traits_to_skip(const gt_builder *builder)
{
    return builder->lost | (builder->findings.error_count ? GT_IF_SOUND : 0U) |
           (builder->unresolved ? GT_IF_RESOLVED : 0U) |
           (builder->examining ? GT_IF_BUILDING : 0U) |
           (builder->options.no_update ? GT_IF_UPDATING : 0U) |
           (gt_builds_classic(builder) ? GT_IF_PACK_V1 : GT_IF_CLASSIC);
}

gt_status gt_pipeline_run(gt_builder *builder, const gt_build_step *stages)
{
    builder->task.keep_going = true;
    builder->findings.errors_only = !builder->examining;
    gt_findings_attach(&builder->findings, &builder->task);
    for (const gt_build_step *stage = stages; stage->run; stage++) {
        if (stage->traits & traits_to_skip(builder))
            continue;
        const gt_status status =
            gt_builder_run(builder, (const gt_step_function[]){stage->run, NULL});
        GT_TRY(gt_recover(&builder->task, status, stage->code));
        if (status != GT_OK)
            builder->lost |= stage->traits & (GT_OF_FLOWS | GT_OF_COMPONENTS);
    }
    return gt_arena_check(builder->task.arena, builder->task.error);
}

/* The field as a check of the whole document would give it; false if it is wrong. */
static bool check_alone(const gt_builder *builder, const gt_field *field, const gt_value *document,
                        const gt_value **value)
{
    gt_task quiet = builder->task;
    quiet.context.diagnose = NULL;
    quiet.keep_going = false;
    quiet.error = NULL;
    const gt_schema alone = {GT_FIELDS(*field), .unknown = GT_UNKNOWN_IGNORE};
    const gt_value *checked = NULL;
    const bool is_right = gt_schema_check(&quiet, &alone, document, NULL, &checked) == GT_OK;
    *value = gt_get(checked, field->name);
    return is_right;
}

static const gt_value *salvage_members(const gt_builder *builder, const gt_field *field)
{
    gt_arena *arena = builder->task.arena;
    gt_value *kept = gt_new_map(arena);
    GT_EACH_MEMBER (member, gt_get(builder->typed, field->name)) {
        const gt_value *one = gt_new_pair(arena, member->key, member->value);
        if (check_alone(builder, field, gt_new_pair(arena, gt_str_of(field->name), one), &one))
            gt_put_shared(kept, member->key, gt_get_str(one, member->key));
    }
    return kept;
}

gt_status gt_source_salvage(gt_builder *builder, const gt_schema *schema)
{
    gt_value *source = gt_new_map(builder->task.arena);
    for (const gt_field *field = schema->fields; field->name; field++) {
        const gt_value *value = NULL;
        if (check_alone(builder, field, builder->typed, &value))
            gt_put(source, field->name, value);
        else if (field->schema->kind == GT_SCHEMA_MAP)
            gt_put(source, field->name, salvage_members(builder, field));
    }
    if (!builder->typed || !gt_get(source, "components"))
        builder->lost |= GT_OF_COMPONENTS;
    builder->source = source;
    builder->salvaged = true;
    return gt_arena_check(builder->task.arena, builder->task.error);
}

gt_status gt_source_load(gt_builder *builder, const gt_schema *schema)
{
    const gt_task *task = &builder->task;
    const gt_schema_options options = {builder->folder.document.path, .code = GT_SOURCE_INVALID};
    gt_status status = gt_document_load(task, options.file, &builder->typed);
    if (status == GT_OK)
        status = gt_schema_check(task, schema, builder->typed, &options, &builder->source);
    else
        builder->typed = NULL;
    GT_TRY(gt_recover(task, status, options.code));
    return status == GT_OK ? GT_OK : gt_source_salvage(builder, schema);
}
