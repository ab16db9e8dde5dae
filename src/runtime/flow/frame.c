/* Finds a flow of the pack, and enters it. */
#include "base/buffer.h"
#include "runtime/flow/engine.h"

static bool is_tagged_default(const gt_loaded_pack *pack, size_t number)
{
    return gt_list_has_text(pack->manifest->flows[number]->tags, "default") ||
           gt_list_has_text(gt_get(pack->graphs[number].metadata, "tags"), "default");
}

/* Among all flows with nodes, or the tagged ones: "main", or else the first. Warns if it takes the
 * first of several. */
static const gt_graph *first_flow(const gt_task *task, const gt_loaded_pack *pack, bool tagged)
{
    const gt_graph *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < pack->manifest->flow_count; i++) {
        const gt_graph *graph = &pack->graphs[i];
        if (!graph->node_count || (tagged && !is_tagged_default(pack, i)))
            continue;
        if (gt_text_is(graph->id, "main"))
            return graph;
        if (count++ == 0)
            first = graph;
    }
    if (first && count > 1)
        gt_warn(task, "RUN_FLOW_CHOSEN", NULL, 0,
                "running \"%s\", the first of %zu flows%s; --flow names another", first->id, count,
                tagged ? " tagged \"default\"" : "");
    return first;
}

static const gt_graph *default_flow(const gt_task *task, const gt_loaded_pack *pack)
{
    const gt_graph *tagged = first_flow(task, pack, true);
    return tagged ? tagged : first_flow(task, pack, false);
}

static gt_status fail_unknown_flow(const gt_task *task, const gt_loaded_pack *pack, const char *id)
{
    GT_AUTO(gt_buffer) ids = {0};
    for (size_t i = 0; i < pack->manifest->flow_count; i++)
        gt_buffer_format(&ids, "%s%s", i ? ", " : "", pack->graphs[i].id);
    return gt_hint(gt_fail(task->error, GT_ERR_NOT_FOUND, "the pack \"%s\" has no flow \"%s\"",
                           pack->manifest->id, id),
                   task->error, "its flows: %s", ids.size ? gt_buffer_str(&ids).data : "none");
}

gt_status gt_run_find_flow(const gt_task *task, const gt_run *run, const char *id,
                           const gt_graph **graph)
{
    const gt_loaded_pack *pack = run->pack;
    size_t at;
    if (!id)
        *graph = default_flow(task, pack);
    else if (gt_index_find(&pack->graph_index, gt_str_of(id), &at))
        *graph = &pack->graphs[at];
    else
        return fail_unknown_flow(task, pack, id);
    if (!*graph)
        return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                               "the pack \"%s\" has no flow with nodes", pack->manifest->id),
                       task->error, "add a node to a flow in its source, and build it again");
    return GT_OK;
}

static gt_status declare_vars(const gt_task *task, gt_frame *frame)
{
    const gt_value *extra = gt_get(frame->graph->metadata, "extra");
    gt_value *defaults = gt_new_map(task->arena);
    GT_EACH_MEMBER (var, gt_get(extra, "vars_init")) {
        const gt_value *value = gt_get(var->value, "default");
        if (gt_get_str(frame->memory.vars, var->key))
            continue;
        if (gt_value_is_none(value) && gt_value_is_true(gt_get(var->value, "required")))
            return gt_fail(task->error, GT_ERR_RUNTIME,
                           "the flow \"%s\" requires the variable \"%s\", which has no default",
                           frame->graph->id, var->key.data);
        gt_put_shared(defaults, var->key, value);
    }
    return gt_memory_set_vars(task, &frame->memory, defaults);
}

gt_status gt_frame_enter(const gt_task *task, gt_frame *frame, const gt_graph *graph,
                         const char *node)
{
    GT_TRY(gt_graph_node(graph, node, &frame->node, task->error));
    frame->graph = graph;
    return declare_vars(task, frame);
}

gt_caller gt_run_caller(const gt_run *run, const gt_graph *graph, const gt_node *node)
{
    gt_caller caller = run->grant.caller;
    caller.pack_id = run->pack->manifest->id;
    caller.flow_id = graph->id;
    caller.node_id = node->name;
    caller.session_id = run->options.session_id;
    return caller;
}
