/* The `update` command: what a build does in memory, written to pack.yaml. */
#include "base/text/text.h"
#include "build/builder.h"
#include "draft/draft.h"
#include "value/yaml/yaml_edit.h"

static gt_status check_resolve_files(gt_builder *builder)
{
    for (size_t i = 0; i < builder->flow_count; i++) {
        const gt_source_flow *flow = &builder->flows[i];
        const gt_flow_node *nodes = flow->compiled.nodes;
        for (const gt_flow_node *node = nodes; node < nodes + flow->compiled.node_count; node++)
            if (!node->builtin && !gt_get(flow->resolve, node->name))
                return gt_fail_at(builder->task.error, GT_ERR_INVALID, flow->file.path, node->line,
                                  "the node \"%s\" is missing from %s" GT_RESOLVE_ENDING,
                                  node->name, flow->file.name);
    }
    return GT_OK;
}

/* A list that differs only in its order is not worth the comments in it. */
static void keep_if_only_reordered(gt_arena *arena, gt_value *wanted, const gt_value *old,
                                   const char *key)
{
    const gt_value *list = gt_get(old, key);
    if (gt_value_count(list) &&
        gt_value_equal(gt_list_sorted_by(arena, list, "id"), gt_get(wanted, key)))
        gt_put(wanted, key, list);
}

static gt_status update(gt_builder *builder, gt_draft *draft, const gt_update_options *options,
                        bool *changed)
{
    gt_arena *arena = builder->task.arena;
    GT_TRY(gt_builder_run(builder, (const gt_step_function[]){gt_step_read_source, NULL}));
    const gt_value *old = builder->typed;
    GT_TRY(gt_builder_run(builder, (const gt_step_function[]){gt_step_update_components, NULL}));
    if (!options->components_only)
        GT_TRY(gt_builder_run(builder, (const gt_step_function[]){gt_step_update_flows, NULL}));
    if (options->strict)
        GT_TRY(check_resolve_files(builder));

    gt_value *wanted = gt_value_clone(arena, builder->typed);
    keep_if_only_reordered(arena, wanted, old, "components");
    keep_if_only_reordered(arena, wanted, old, "flows");
    *changed = !gt_value_equal(wanted, old);
    if (!*changed)
        return GT_OK;
    const gt_task *task = &builder->task;
    const char *path = builder->folder.document.path;
    gt_str text = {0};
    GT_TRY(gt_text_load(task, path, &text));
    GT_TRY(gt_yaml_rewrite(task, path, old, wanted, &text));
    /* The document may be a link, which stays one. */
    return gt_draft_edit_path(draft, gt_future_path(task, path), text);
}

static gt_status report(const gt_builder *builder, bool changed, gt_arena *arena,
                        const gt_update_result **result)
{
    gt_update_result *updated = GT_NEW(arena, gt_update_result);
    if (!updated)
        return gt_fail_memory(builder->task.error);
    *updated = (gt_update_result){gt_arena_text(arena, builder->folder.real_path),
                                  gt_arena_text(arena, builder->folder.document.path),
                                  builder->component_change, builder->flow_change, changed};
    *result = updated;
    return gt_arena_check(arena, builder->task.error);
}

gt_status gt_source_update(const char *directory, const gt_update_options *options, gt_arena *arena,
                           const gt_update_result **result, gt_error *error)
{
    gt_update_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    const gt_build_options as_build = {.size = sizeof as_build, .context = chosen.context};
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, directory, &as_build, error));
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&builder.task, gt_draft_begin(&builder.task, builder.folder.path, &draft)));
    bool changed = false;
    GT_TRY(gt_task_end(&builder.task, update(&builder, &draft, &chosen, &changed)));
    if (result)
        GT_TRY(report(&builder, changed, arena, result));
    return gt_task_end(&builder.task, gt_draft_commit(&draft));
}
