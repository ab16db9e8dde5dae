/* Agent packs: those that provide the agents which the app packs' flows call and none of them has.
 */
#include "base/text/path.h"
#include "fetch/download.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"
#include "workspace/authoring.h"

#define AGENTS_ENTRY "dw-agents.json"
#define ORIGINS "state/cache/agent-packs"

typedef struct agents {
    gt_workspace *workspace;
    gt_value *needed;   /* map from an agent to a pack that calls it */
    gt_value *provided; /* map whose keys are agents */
} agents;

static gt_status note_calls(agents *self, const gt_pack *pack, const char *reference)
{
    const gt_task *task = &self->workspace->task;
    const gt_manifest *manifest = gt_pack_manifest(pack);
    for (size_t i = 0; i < manifest->flow_count; i++) {
        const gt_flow *flow = manifest->flows[i];
        const gt_value *document = NULL;
        gt_graph graph;
        GT_TRY(gt_pack_flow_graph(pack, flow, task->arena, &document, task->error));
        GT_TRY(gt_graph_decode(task, flow->id, document, &graph));
        GT_EACH_NODE (node, &graph)
            if (node->call.operation && gt_text_is(node->call.id, "dw.agent"))
                gt_put_text(self->needed, node->call.operation, reference);
    }
    return GT_OK;
}

static gt_status note_agents(agents *self, const gt_pack *pack)
{
    const gt_task *task = &self->workspace->task;
    const gt_entry *entry = gt_pack_find(pack, AGENTS_ENTRY);
    if (!entry)
        return GT_OK;
    const void *bytes = NULL;
    const gt_value *list = NULL;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, entry->size, AGENTS_ENTRY));
    GT_TRY(gt_pack_read(pack, entry, task->arena, &bytes, task->error));
    GT_TRY(gt_json_parse(task, (gt_str){bytes, entry->size}, AGENTS_ENTRY, &list));
    GT_EACH_MEMBER (agent, list)
        gt_put_shared(self->provided, agent->key, agent->value);
    return GT_OK;
}

/* `caller` is NULL for an agent's pack, whose own calls do not count. */
static gt_status read_pack(agents *self, const char *name, const char *caller)
{
    const gt_task *task = &self->workspace->task;
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(&self->workspace->draft, name, &file));
    if (file->kind != GT_FILE_REGULAR)
        return GT_OK;
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY(gt_open_copy(self->workspace, file, &pack, task->error));
    if (caller)
        GT_TRY(note_calls(self, pack, caller));
    return note_agents(self, pack);
}

/* The lock does not list agent packs, and one file name serves every version of one. So a note
 * says which reference a copy came from. A copy without a note is taken on trust. */
static gt_status note_origin(gt_workspace *workspace, const char *reference, const char *name,
                             bool *moved)
{
    const char *note = gt_format(workspace->task.arena, ORIGINS "/%s.txt", gt_path_name(name));
    gt_str before = {0};
    GT_TRY(gt_draft_read(&workspace->draft, note, &before));
    *moved = before.data && !gt_str_is(before, reference);
    return gt_draft_write(&workspace->draft, note, gt_str_of(reference));
}

static gt_status copy_pack(gt_workspace *workspace, const char *reference, const char *name)
{
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, name, &copy));
    bool moved = false;
    GT_TRY(note_origin(workspace, reference, name, &moved));
    const bool has_copy = copy->kind == GT_FILE_REGULAR && !moved;
    gt_blob blob = {.path = gt_local_path(workspace, reference)};
    if (gt_is_remote_reference(reference) && (!has_copy || workspace->options.refresh))
        GT_TRY(gt_fetch_pack(&workspace->fetcher, reference, NULL, &blob));
    const gt_file_info info = blob.path ? gt_file_stat(blob.path) : (gt_file_info){0};
    if (info.kind == GT_FILE_REGULAR)
        return gt_draft_put(&workspace->draft, gt_item_of_file(name, NULL, blob.path, &info));
    return has_copy ? GT_OK
                    : gt_fail_at(workspace->task.error, GT_ERR_INVALID, workspace->source.path, 0,
                                 "the agent pack \"%s\" does not exist", reference);
}

static gt_status supply(agents *self, const char *agent, const char *caller)
{
    gt_workspace *workspace = self->workspace;
    const gt_task *task = &workspace->task;
    const gt_value *entry = gt_get(gt_get(workspace->source.checked, "agent_packs"), agent);
    const char *reference = gt_value_text(entry);
    if (!reference)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, workspace->source.path, 0,
                                  "\"%s\" calls the agent \"%s\", which no pack provides", caller,
                                  agent),
                       task->error, "name its pack under agent_packs");

    const char *stem = gt_reference_stem(task->arena, reference);
    const char *name =
        gt_format(task->arena, "packs/%s%s", stem, gt_ends_with(stem, ".gtpack") ? "" : ".gtpack");
    GT_TRY(gt_claim_destination(workspace, reference, name));
    GT_TRY(copy_pack(workspace, reference, name));
    GT_TRY(read_pack(self, name, NULL));
    if (gt_get(self->provided, agent))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, workspace->source.path, gt_value_line(entry),
                      "\"%s\" does not provide the agent \"%s\"", reference, agent);
}

gt_status gt_place_agents(gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    if (gt_value_count(gt_get(workspace->source.checked, "agent_packs")) == 0)
        return GT_OK;
    agents self = {workspace, gt_new_map(arena), gt_new_map(arena)};
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_declared *pack = &workspace->declared.packs[i];
        if (!pack->is_provider)
            GT_TRY(read_pack(&self, gt_first_destination(pack), pack->reference));
    }
    GT_EACH_MEMBER (call, self.needed)
        if (!gt_get_str(self.provided, call->key))
            GT_TRY(supply(&self, call->key.data, gt_value_str(call->value).data));
    return GT_OK;
}
