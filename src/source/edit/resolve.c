/* The `resolve` command: the first steps of a build, and then their results go into the source. */
#include "base/text/path.h"
#include "source/discover.h"
#include "source/edit/edit.h"
#include "source/resolve/remote.h"
#include "source/steps.h"
#include "value/codec/codec.h"

/* Returns the flow's bindings, with the ids and digests that the lock has. */
static const gt_value *current_nodes(const gt_resolver *resolver, const gt_source_flow *flow)
{
    gt_arena *arena = resolver->task->arena;
    gt_value *nodes = gt_new_map(arena);
    GT_EACH_ITEM (name, gt_text_set(arena, gt_map_keys(arena, flow->bindings))) {
        const gt_value *binding = gt_get(flow->bindings, gt_value_text(name));
        const gt_locked_component *locked =
            gt_table_find(&resolver->locked, gt_value_str(gt_get(binding, "component_id")));
        gt_value *node = gt_value_clone(arena, binding);
        gt_put_text(node, "component_id", locked->id);
        if (locked->wasm)
            gt_put_text(node, "digest", gt_summary_digest(locked->wasm));
        gt_put(nodes, gt_value_text(name), node);
    }
    return nodes;
}

static gt_status write_summary(const gt_resolver *resolver, gt_draft *draft,
                               const gt_source_flow *flow)
{
    const gt_task *task = resolver->task;
    const gt_value *nodes = current_nodes(resolver, flow);
    if (gt_value_count(nodes) == 0 || gt_value_equal(nodes, flow->summary))
        return GT_OK;
    gt_value *summary = gt_new_map(task->arena);
    gt_put_uint(summary, "schema_version", 1);
    gt_put_text(summary, "flow", gt_path_name(flow->file.name));
    gt_put(summary, "nodes", nodes);
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, summary, GT_JSON_PRETTY, &json));
    return gt_draft_edit_path(draft, flow->summary_path, json);
}

/* A build also finds the flows that pack.yaml does not list, so it would lock more. */
static gt_status warn_of_unlisted(gt_source *source)
{
    const gt_value *listed = gt_positions_by(source->task->arena, source->pack.flows, "file");
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_discover(source, "flows", listed, &files, &count));
    for (size_t i = 0; i < count; i++)
        if (gt_discover_takes(source, &files[i], ".ygtc") && !gt_get(listed, files[i].name))
            gt_diagnose(source->task,
                        &(gt_diagnostic){GT_SEVERITY_WARNING, "SOURCE_FLOW_UNLISTED",
                                         "not resolved: the source does not list this flow",
                                         files[i].path, 0, "run `greentic-pack update` first"});
    return GT_OK;
}

static gt_status claim_lock(gt_source *source)
{
    gt_folder_add_output(&source->folder, source->lock_path);
    return gt_folder_check_document(&source->folder);
}

gt_status gt_edit_resolve(gt_draft *draft, gt_resolver *resolver)
{
    static const gt_source_step reading[] = {claim_lock,
                                             gt_step_read_source,
                                             warn_of_unlisted,
                                             gt_step_read_flows,
                                             gt_step_read_ext_list,
                                             gt_step_find_components,
                                             NULL};
    static const gt_resolver_step resolving[] = {gt_step_fetch_remotes, gt_step_summarise,
                                                 gt_step_choose_locked, gt_step_lock};
    gt_source *source = resolver->source;
    GT_TRY(gt_source_run(source, reading));
    for (size_t i = 0; i < GT_COUNT(resolving); i++) {
        GT_TRY(gt_check_cancelled(source->task));
        const gt_status status = resolving[i](resolver);
        GT_TRY(gt_source_check_memory(source));
        GT_TRY(status);
    }
    GT_TRY(gt_draft_edit_path(draft, source->lock_path, resolver->lock));
    GT_EACH_FLOW (flow, source)
        GT_TRY(write_summary(resolver, draft, flow));
    return GT_OK;
}

static gt_status report(const gt_resolver *resolver, gt_arena *arena,
                        const gt_resolve_result **result)
{
    gt_resolve_result *resolved = GT_NEW(arena, gt_resolve_result);
    if (!resolved)
        return gt_fail_memory(resolver->task->error);
    *resolved = (gt_resolve_result){gt_arena_text(arena, resolver->source->lock_path),
                                    resolver->locked.count};
    *result = resolved;
    return gt_arena_check(arena, resolver->task->error);
}

gt_status gt_source_resolve(const char *directory, const gt_build_options *options, gt_arena *arena,
                            const gt_resolve_result **result, gt_error *error)
{
    gt_build_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, chosen.context, scratch, error));
    GT_AUTO(gt_source) source = {0};
    GT_TRY(gt_source_open(&task, directory, &chosen, &source));
    gt_resolver resolver;
    GT_TRY(gt_resolver_begin(&resolver, &source, true));
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&task, gt_draft_begin(&task, source.folder.path, &draft)));
    GT_TRY(gt_task_end(&task, gt_edit_resolve(&draft, &resolver)));
    if (result)
        GT_TRY(report(&resolver, arena, result));
    return gt_task_end(&task, gt_draft_commit(&draft));
}
