/* Replaces the source's list of flows by what flows/ holds. */
#include "source/discover.h"
#include "source/schemas.h"
#include "source/steps.h"

static gt_status compile_found(gt_source *source, const gt_value *listed)
{
    gt_source_file *files = NULL;
    size_t count = 0;
    GT_TRY(gt_discover(source, "flows", listed, &files, &count));
    source->flows = GT_NEW_ARRAY(source->task->arena, gt_source_flow, count);
    if (!source->flows)
        return gt_fail_memory(source->task->error);
    for (size_t i = 0; i < count; i++)
        if (files[i].info.kind == GT_FILE_REGULAR && gt_discover_takes(source, &files[i], ".ygtc"))
            source->flows[source->flow_count++].file = files[i];
    return gt_flows_compile(source);
}

static int compare_ids(const void *a, const void *b)
{
    return strcmp(((const gt_source_flow *)a)->compiled.id,
                  ((const gt_source_flow *)b)->compiled.id);
}

static bool find_listed(const gt_source_flow *flow, const gt_value *by_file, const gt_value *by_id,
                        uint64_t *position)
{
    return gt_value_uint(gt_get(by_file, flow->file.name), position) ||
           gt_value_uint(gt_get(by_id, flow->compiled.id), position);
}

/* A flow's claim to run when none is named. Of two with the same claim, the first by id runs. */
static int claim_of(const gt_source_flow *flow, bool is_tagged)
{
    return (is_tagged ? 2 : 0) + (gt_text_is(flow->compiled.id, "main") ? 1 : 0);
}

typedef struct default_flow {
    const gt_source_flow *flow; /* NULL unless pack.yaml lists a tagged flow, or "main" */
    int claim;
} default_flow;

static default_flow find_listed_default(const gt_source *source, const gt_value *by_file,
                                        const gt_value *by_id)
{
    default_flow best = {0};
    GT_EACH_FLOW (flow, source) {
        uint64_t at;
        if (!find_listed(flow, by_file, by_id, &at) ||
            gt_value_count(gt_get(flow->compiled.graph, "nodes")) == 0)
            continue;
        const gt_value *tags = gt_get(gt_value_at(source->pack.flows, at), "tags");
        const int claim = claim_of(flow, gt_list_has_text(tags, "default"));
        if (claim > best.claim)
            best = (default_flow){flow, claim};
    }
    return best;
}

/* Upstream tags every new flow "default". We do too, unless the flow would then take the place of
 * the one that pack.yaml singles out. */
static bool gets_default_tag(const gt_source *source, const gt_source_flow *flow,
                             const default_flow *listed)
{
    const int claim = claim_of(flow, true);
    return source->options->compat || !listed->flow || claim < listed->claim ||
           (claim == listed->claim && flow > listed->flow);
}

/* `typed` and `old` are the flow's old item, as typed and as checked. A new flow has neither. */
static const gt_value *entry_for(gt_arena *arena, const gt_source_flow *flow, const gt_value *typed,
                                 const gt_value *old, bool tags_new)
{
    gt_value *entry = typed ? gt_value_clone(arena, typed) : gt_new_map(arena);
    gt_put_text(entry, "id", flow->compiled.id);
    if (!gt_text_is(gt_get_text(old, "file"), flow->file.name))
        gt_put_text(entry, "file", flow->file.name);
    if (!old && tags_new)
        gt_push_text(gt_put_list(entry, "tags"), "default");
    if (gt_value_count(gt_get(old, "entrypoints")) == 0) {
        gt_value *names =
            gt_text_set(arena, gt_map_keys(arena, gt_get(flow->compiled.graph, "entrypoints")));
        if (gt_value_count(names) == 0)
            gt_push_text(names, "default");
        gt_put(entry, "entrypoints", names);
    }
    return entry;
}

gt_status gt_step_update_flows(gt_source *source)
{
    gt_arena *arena = source->task->arena;
    const gt_value *old = source->pack.flows, *typed = gt_get(source->pack.typed, "flows");
    const gt_value *by_file = gt_positions_by(arena, old, "file");
    const gt_value *by_id = gt_positions_by(arena, old, "id");
    const size_t old_count = gt_value_count(old);
    bool *reused = GT_NEW_ARRAY(arena, bool, old_count + 1);
    if (!reused)
        return gt_fail_memory(source->task->error);

    gt_source_file checked;
    GT_EACH_ITEM (item, old)
        GT_TRY(gt_source_find(source, gt_get(item, "file"), &checked));
    GT_TRY(compile_found(source, by_file));
    qsort(source->flows, source->flow_count, sizeof *source->flows, compare_ids);

    const default_flow listed = find_listed_default(source, by_file, by_id);
    gt_value *list = gt_new_list(arena);
    source->flow_change.total = source->flow_count;
    GT_EACH_FLOW (flow, source) {
        uint64_t at = old_count;
        if (!find_listed(flow, by_file, by_id, &at))
            source->flow_change.added++;
        reused[at] = true;
        gt_push(list, entry_for(arena, flow, gt_value_at(typed, at), gt_value_at(old, at),
                                gets_default_tag(source, flow, &listed)));
    }
    for (size_t i = 0; i < old_count; i++) {
        if (reused[i])
            continue;
        source->flow_change.removed++;
        GT_TRY(gt_report_dropped(source, gt_value_at(old, i), "file", "flow"));
    }
    return gt_source_replace(source, &gt_schema_of_pack_yaml, "flows", list);
}
