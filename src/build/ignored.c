/* Refuses a source whose flows need a file that .gtpackignore leaves out. A flow names cards, flows
 * and components without their paths, so the look-ups of a source's files do not see these. */
#include "base/text/path.h"
#include "build/builder.h"
#include "check/rules/rule.h"

typedef struct needer {
    const gt_builder *builder;
    const gt_source_flow *flow;
} needer;

static gt_status check_file(const needer *self, const char *name, unsigned line)
{
    const gt_task *task = &self->builder->task;
    const gt_folder *folder = &self->builder->source.folder;
    const char *path = gt_path_join(task->arena, folder->path, name);
    const gt_source_file file = {name, path, gt_file_stat(path)};
    if (file.info.kind == GT_FILE_MISSING)
        return GT_OK;
    return gt_recover(task, gt_folder_check_kept(folder, &file, self->flow->file.path, line),
                      GT_CODE_FILE_MISSING);
}

/* A card's path may leave out "assets/", and a file in the root is packed under that folder. */
static gt_status check_card(const needer *self, const gt_node *node)
{
    gt_arena *arena = self->builder->task.arena;
    const gt_value *path = NULL;
    if (!gt_node_card(node, &path) || !gt_value_text(path))
        return GT_OK;
    const char *name = gt_path_normalize(arena, gt_value_text(path));
    if (!name || gt_subject_has_asset(&self->builder->subject, name))
        return GT_OK;
    const char *inside = gt_path_within("assets", name);
    GT_TRY(check_file(self, name, path->line));
    return check_file(self, inside ? inside : gt_path_join(arena, "assets", name), path->line);
}

static gt_status check_called_flow(const needer *self, const gt_node *node, const gt_value *flows)
{
    const gt_node_kind kind = gt_node_kind_of(node->call.id);
    const gt_value *id = gt_get(node->input, gt_get(node->input, "flow_id") ? "flow_id" : "flow");
    const char *text = gt_value_text(id);
    if ((kind != GT_NODE_CALL && kind != GT_NODE_GOTO) || !gt_is_id(text) || gt_get(flows, text))
        return GT_OK;
    return check_file(self, gt_format(self->builder->task.arena, "flows/%s.ygtc", text), id->line);
}

/* The component's id is the whole reference, or what precedes its last dot. */
static gt_status check_component(const needer *self, const gt_flow_node *node)
{
    gt_arena *arena = self->builder->task.arena;
    if (node->builtin || !gt_is_id(node->reference))
        return GT_OK;
    const char *dot = node->operation ? NULL : strrchr(node->reference, '.');
    const gt_str id = dot ? (gt_str){node->reference, (size_t)(dot - node->reference)}
                          : gt_str_of(node->reference);
    if (gt_table_find(&self->builder->source.components, id) ||
        gt_table_find(&self->builder->resolver.locked, id))
        return GT_OK;
    const char *stem = gt_format(arena, "components/%.*s", GT_STR_ARGS(id));
    GT_TRY(check_file(self, stem, node->line));
    return check_file(self, gt_format(arena, "%s.wasm", stem), node->line);
}

static gt_status check_flow(const needer *self, const gt_value *flows)
{
    const gt_compiled_flow *compiled = &self->flow->compiled;
    gt_graph graph;
    GT_TRY(gt_graph_decode(&self->builder->task, compiled->id, compiled->graph, &graph));
    GT_EACH_NODE (node, &graph) {
        GT_TRY(check_card(self, node));
        GT_TRY(check_called_flow(self, node, flows));
    }
    for (size_t i = 0; i < compiled->node_count; i++)
        GT_TRY(check_component(self, &compiled->nodes[i]));
    return GT_OK;
}

gt_status gt_step_check_ignored(gt_builder *builder)
{
    if (builder->source.folder.ignore.count == 0)
        return GT_OK;
    gt_value *flows = gt_new_map(builder->task.arena);
    for (size_t i = 0; i < builder->subject.flow_count; i++)
        if (builder->subject.flows[i].graph.id)
            gt_put_bool(flows, builder->subject.flows[i].graph.id, true);
    GT_EACH_FLOW (flow, &builder->source)
        GT_TRY(check_flow(&(needer){builder, flow}, flows));
    return GT_OK;
}
