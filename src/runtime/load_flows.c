/* The sixth step of loading decodes a pack's flows, and looks up what their nodes refer to. */
#include "flow/graph.h"
#include "pack/read/pack.h"
#include "runtime/loader.h"

static bool is_own_component(const void *pack, gt_str id)
{
    return gt_loaded_pack_component(pack, id) != NULL;
}

static bool is_component(const void *ids, gt_str id)
{
    return gt_index_find(ids, id, NULL);
}

static void add_component_ids(gt_index *ids, gt_arena *arena, const gt_pack_list *packs)
{
    for (size_t i = 0; i < packs->count; i++)
        for (size_t k = 0; k < packs->items[i]->component_count; k++)
            gt_index_add(ids, arena, gt_str_of(packs->items[i]->components[k].id), 0);
}

static gt_status list_neighbours(const gt_task *task, gt_neighbours *known)
{
    if (known->registered.items)
        return GT_OK;
    GT_TRY(gt_pack_list_snapshot(known->runtime, &known->registered, task->error));
    add_component_ids(&known->component_ids, task->arena, known->arriving);
    add_component_ids(&known->component_ids, task->arena, &known->registered);
    return gt_arena_check(task->arena, task->error);
}

static gt_status warn_of_unknown(const gt_task *task, const gt_loaded_pack *pack,
                                 const gt_graph *graph, gt_neighbours *known)
{
    gt_reference parts;
    GT_EACH_NODE (node, graph) {
        if (node->kind != GT_NODE_COMPONENT ||
            gt_reference_split(node->target, is_own_component, pack, &parts))
            continue;
        GT_TRY(list_neighbours(task, known));
        if (!gt_reference_split(node->target, is_component, &known->component_ids, &parts))
            gt_warn(task, "COMPONENT_UNKNOWN", pack->path, 0,
                    "the node \"%s\" of the flow \"%s\" calls \"%s\", which is no builtin and "
                    "no loaded component",
                    node->name, graph->id, node->target);
    }
    return GT_OK;
}

static void note_written_keys(gt_loaded_pack *pack, const gt_graph *graph)
{
    GT_EACH_NODE (node, graph) {
        if (node->kind != GT_NODE_STATE_SET)
            continue;
        const char *key = gt_get_text(node->mapping, "key");
        if (key && !strstr(key, "{{"))
            gt_index_add(&pack->writes.keys, pack->arena, gt_str_of(key), 0);
        else
            pack->writes.any_key = true;
    }
}

gt_status gt_load_flows(const gt_task *task, gt_loaded_pack *pack, gt_neighbours *neighbours)
{
    gt_task lasting = *task;
    lasting.arena = pack->arena;
    gt_graph *graphs = NULL;
    if (!pack->pack) /* A loose .wasm file has no flows. */
        return GT_OK;
    GT_TRY(gt_pack_flow_graphs(pack->pack, pack->arena, &graphs, task->error));
    for (size_t i = 0; i < pack->manifest->flow_count; i++) {
        const char *id = graphs[i].id;
        if (gt_index_add(&pack->graph_index, pack->arena, gt_str_of(id), i) != i)
            return gt_fail(task->error, GT_ERR_INVALID, "two flows have the id \"%s\"", id);
        GT_TRY(gt_graph_link(&lasting, &graphs[i], is_own_component, pack));
        note_written_keys(pack, &graphs[i]);
        GT_TRY(warn_of_unknown(task, pack, &graphs[i], neighbours));
    }
    pack->graphs = graphs;
    return gt_arena_check(pack->arena, task->error);
}
