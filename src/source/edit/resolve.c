/* The `resolve` command: the first steps of a build, and then their results go into the source. */
#include "base/text/path.h"
#include "draft/draft.h"
#include "source/resolve/remote.h"
#include "value/codec/codec.h"

/* The flow's bindings, with the ids and digests that the lock has. */
static const gt_value *current_nodes(const gt_builder *builder, const gt_source_flow *flow)
{
    gt_arena *arena = builder->task.arena;
    gt_value *nodes = gt_new_map(arena);
    GT_EACH_ITEM (name, gt_text_set(arena, gt_map_keys(arena, flow->bindings))) {
        const gt_value *binding = gt_get(flow->bindings, gt_value_text(name));
        const gt_locked_component *locked =
            gt_table_find(&builder->locked, gt_value_str(gt_get(binding, "component_id")));
        gt_value *node = gt_value_clone(arena, binding);
        gt_put_text(node, "component_id", locked->id);
        if (locked->wasm)
            gt_put_text(node, "digest", gt_summary_digest(locked->wasm));
        gt_put(nodes, gt_value_text(name), node);
    }
    return nodes;
}

static gt_status write_summary(const gt_builder *builder, gt_draft *draft,
                               const gt_source_flow *flow)
{
    const gt_task *task = &builder->task;
    const gt_value *nodes = current_nodes(builder, flow);
    if (gt_value_count(nodes) == 0 || gt_value_equal(nodes, flow->summary))
        return GT_OK;
    gt_value *summary = gt_new_map(task->arena);
    gt_put_uint(summary, "schema_version", 1);
    gt_put_text(summary, "flow", gt_path_name(flow->file.name));
    gt_put(summary, "nodes", nodes);
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, summary, GT_JSON_PRETTY, &json));
    return gt_draft_edit_path(
        draft, gt_format(task->arena, "%s" GT_SUMMARY_ENDING, flow->file.path), json);
}

static gt_status write_results(const gt_builder *builder, gt_draft *draft)
{
    GT_TRY(gt_draft_edit_path(draft, builder->options.lock_path, builder->lock));
    for (size_t i = 0; i < builder->flow_count; i++)
        GT_TRY(write_summary(builder, draft, &builder->flows[i]));
    return gt_draft_commit(draft);
}

/* A build would find these flows, and so lock more than this does. */
static gt_status warn_of_unlisted(gt_builder *builder)
{
    const gt_value *listed =
        gt_positions_by(builder->task.arena, gt_get(builder->source, "flows"), "file");
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_discover(builder, "flows", listed, &files, &count));
    for (size_t i = 0; i < count; i++)
        if (gt_discover_takes(builder, &files[i], ".ygtc") && !gt_get(listed, files[i].name))
            gt_diagnose(&builder->task,
                        &(gt_diagnostic){GT_SEVERITY_WARNING, "SOURCE_FLOW_UNLISTED",
                                         "not resolved: the source does not list this flow",
                                         files[i].path, 0, "run `greentic-pack update` first"});
    return GT_OK;
}

static gt_status claim_lock(gt_builder *builder)
{
    gt_folder_add_output(&builder->folder, builder->options.lock_path);
    return gt_folder_check_document(&builder->folder);
}

static const gt_step_function steps[] = {
    claim_lock,
    gt_step_read_source,
    warn_of_unlisted,
    gt_step_read_flows,
    gt_step_read_ext_list,
    gt_step_find_components,
    gt_step_fetch_remotes,
    gt_step_summarise,
    gt_step_choose_locked,
    gt_step_lock,
    NULL,
};

static gt_status report(const gt_builder *builder, gt_arena *arena,
                        const gt_resolve_result **result)
{
    gt_resolve_result *resolved = GT_NEW(arena, gt_resolve_result);
    if (!resolved)
        return gt_fail_memory(builder->task.error);
    *resolved = (gt_resolve_result){gt_arena_text(arena, builder->options.lock_path),
                                    GT_TABLE_COUNT(&builder->locked)};
    *result = resolved;
    return gt_arena_check(arena, builder->task.error);
}

gt_status gt_source_resolve(const char *directory, const gt_build_options *options, gt_arena *arena,
                            const gt_resolve_result **result, gt_error *error)
{
    GT_AUTO(gt_builder) builder = {.refresh = true};
    GT_TRY(gt_builder_open(&builder, directory, options, error));
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&builder.task, gt_draft_begin(&builder.task, builder.folder.path, &draft)));
    GT_TRY(gt_builder_run(&builder, steps));
    if (result)
        GT_TRY(report(&builder, arena, result));
    return gt_task_end(&builder.task, write_results(&builder, &draft));
}
