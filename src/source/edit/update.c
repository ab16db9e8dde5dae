/* The `update` command: what a build does in memory, written to pack.yaml. */
#include "base/io/file.h"
#include "base/text/text.h"
#include "source/edit/edit.h"
#include "source/steps.h"
#include "value/codec/codec.h"
#include "value/yaml/yaml_edit.h"

static gt_status check_resolve_files(gt_source *source)
{
    GT_EACH_FLOW (flow, source) {
        const gt_flow_node *nodes = flow->compiled.nodes;
        for (const gt_flow_node *node = nodes; node < nodes + flow->compiled.node_count; node++)
            if (!node->builtin && !gt_get(flow->resolve, node->name))
                return gt_fail_at(source->task->error, GT_ERR_INVALID, flow->file.path, node->line,
                                  "the node \"%s\" is missing from %s" GT_RESOLVE_ENDING,
                                  node->name, flow->file.name);
    }
    return GT_OK;
}

/* Other tools add a node's component to this file, and expect to find it. */
static gt_status add_resolve_file(gt_draft *draft, const gt_source_flow *flow)
{
    if (gt_file_lstat(flow->resolve_path).kind != GT_FILE_MISSING)
        return GT_OK;
    gt_value *sidecar = gt_new_map(draft->task->arena);
    gt_put_uint(sidecar, "schema_version", 1);
    gt_put_text(sidecar, "flow", flow->file.name);
    gt_put_map(sidecar, "nodes");
    gt_str json = {0};
    GT_TRY(gt_json_encode(draft->task, sidecar, GT_JSON_PRETTY, &json));
    return gt_draft_edit_path(draft, flow->resolve_path, json);
}

/* Rewriting a list loses the comments in it, so a list that differs only in order is left alone. */
static void keep_if_only_reordered(gt_arena *arena, gt_value *wanted, const gt_value *old,
                                   const char *key)
{
    const gt_value *list = gt_get(old, key);
    if (gt_value_count(list) &&
        gt_value_equal(gt_list_sorted_by(arena, list, "id"), gt_get(wanted, key)))
        gt_put(wanted, key, list);
}

/* An update packs nothing, so here a link to components may lead anywhere. Scripts rely on that
 * when they update a copy of their repository that has no .git. */
static gt_status update_components(gt_source *source)
{
    const char *reach = source->folder.reach;
    source->folder.reach = "/";
    const gt_status status =
        gt_source_run(source, (const gt_source_step[]){gt_step_update_components, NULL});
    source->folder.reach = reach;
    return status;
}

gt_status gt_edit_update(gt_draft *draft, gt_source *source, const gt_update_options *options,
                         bool *changed)
{
    gt_arena *arena = source->task->arena;
    GT_TRY(gt_source_run(source, (const gt_source_step[]){gt_step_read_source, NULL}));
    const gt_value *old = source->pack.typed;
    GT_TRY(update_components(source));
    if (!options->components_only)
        GT_TRY(gt_source_run(source, (const gt_source_step[]){gt_step_update_flows, NULL}));
    if (options->strict)
        GT_TRY(check_resolve_files(source));
    GT_EACH_FLOW (flow, source)
        GT_TRY(add_resolve_file(draft, flow));

    gt_value *wanted = gt_value_clone(arena, source->pack.typed);
    keep_if_only_reordered(arena, wanted, old, "components");
    keep_if_only_reordered(arena, wanted, old, "flows");
    *changed = !gt_value_equal(wanted, old);
    if (!*changed)
        return GT_OK;
    const gt_task *task = source->task;
    const char *path = source->folder.document.path;
    gt_str text = {0};
    GT_TRY(gt_text_load(task, path, &text));
    GT_TRY(gt_yaml_rewrite(task, path, old, wanted, &text));
    /* The document may be a link, which stays one. */
    return gt_draft_edit_path(draft, gt_future_path(task, path), text);
}

static gt_status report(const gt_source *source, bool changed, gt_arena *arena,
                        const gt_update_result **result)
{
    gt_update_result *updated = GT_NEW(arena, gt_update_result);
    if (!updated)
        return gt_fail_memory(source->task->error);
    *updated = (gt_update_result){gt_arena_text(arena, source->folder.real_path),
                                  gt_arena_text(arena, source->folder.document.path),
                                  source->component_change, source->flow_change, changed};
    *result = updated;
    return gt_arena_check(arena, source->task->error);
}

gt_status gt_source_update(const char *directory, const gt_update_options *options, gt_arena *arena,
                           const gt_update_result **result, gt_error *error)
{
    gt_update_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    const gt_build_options as_build = {.size = sizeof as_build};
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, chosen.context, scratch, error));
    GT_AUTO(gt_source) source = {0};
    GT_TRY(gt_source_open(&task, directory, &as_build, &source));
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&task, gt_draft_begin(&task, source.folder.path, &draft)));
    bool changed = false;
    GT_TRY(gt_task_end(&task, gt_edit_update(&draft, &source, &chosen, &changed)));
    if (result)
        GT_TRY(report(&source, changed, arena, result));
    return gt_task_end(&task, gt_draft_commit(&draft));
}
