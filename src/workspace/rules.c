/* Warning of access rules that match nothing, so that what they forbid stays open. */
#include "flow/graph.h"
#include "pack/read/pack.h"
#include "workspace/authoring.h"

enum {
    MOST_COMPARISONS = 1000000 /* of a name with an id, in all the searches of one review */
};

static const gt_declared *find_declared(const gt_workspace *workspace, const char *id)
{
    for (size_t i = 0; i < workspace->declared.count; i++)
        if (gt_text_is(workspace->declared.packs[i].id, id))
            return &workspace->declared.packs[i];
    return NULL;
}

gt_rule_review gt_rule_review_begin(const gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    const gt_rule_review review = {workspace, gt_new_map(arena), gt_new_map(arena)};
    for (size_t i = 0; i < workspace->declared.count; i++)
        gt_put_bool(review.ids, workspace->declared.packs[i].id, true);
    return review;
}

/* A search reads every id, so its result is remembered, and the searches have a limit. */
static const char *nearest_id(const gt_rule_review *review, const char *name)
{
    const gt_value *known = gt_get(review->nearest, name);
    if (known || gt_value_count(review->nearest) * gt_value_count(review->ids) > MOST_COMPARISONS)
        return gt_value_text(known);
    const char *nearest = NULL;
    GT_EACH_MEMBER (id, review->ids)
        if (gt_is_better_suggestion(name, id->key.data, nearest))
            nearest = id->key.data;
    gt_put_text(review->nearest, name, nearest);
    return nearest;
}

static const char *doubt_pack(const gt_rule_review *review, const char *pack)
{
    gt_arena *arena = review->workspace->task.arena;
    const char *of_file = gt_access_pack_id(arena, pack);
    const char *nearest = gt_get(review->ids, of_file) ? of_file : nearest_id(review, pack);
    if (nearest)
        return gt_format(arena, "no pack's id is \"%s\"; did you mean \"%s\"?", pack, nearest);
    if (gt_text_is(of_file, pack))
        return NULL;
    return gt_format(arena,
                     "no pack's id can be \"%s\": an id comes from the pack's file name, and has "
                     "only a-z, 0-9 and \"-\"",
                     pack);
}

/* Only "_" and "PACK/_" are wildcards. */
static bool is_meant_as_pattern(const gt_gmap_rule *rule)
{
    const char *const *parts = rule->parts;
    return strchr(rule->rule.path, '*') || gt_text_is(parts[0], "_") || gt_text_is(parts[2], "_") ||
           (gt_text_is(parts[1], "_") && *parts[2]);
}

const char *gt_doubt_rule(const gt_rule_review *review, const gt_gmap_rule *rule)
{
    const char *pack = rule->parts[0];
    if (is_meant_as_pattern(rule))
        return gt_format(
            review->workspace->task.arena,
            "\"%s\" is no pattern; a path covers all that is under it, and \"_\" everything",
            rule->rule.path);
    return *pack && !gt_get(review->ids, pack) ? doubt_pack(review, pack) : NULL;
}

void gt_review_rule(const gt_rule_review *review, const gt_gmap_rule *rule, const char *file)
{
    const char *doubt = gt_doubt_rule(review, rule);
    if (doubt)
        gt_warn(&review->workspace->task, GT_RULE_UNMATCHED, file, rule->rule.line, "%s", doubt);
}

void gt_warn_if_unmatched(const gt_workspace *workspace, const gt_gmap_rule *rule, const char *file)
{
    const gt_rule_review review = gt_rule_review_begin(workspace);
    gt_review_rule(&review, rule, file);
}

gt_status gt_outline_flows(const gt_task *task, const gt_pack *pack, const gt_value **flows)
{
    const gt_manifest *manifest = gt_pack_manifest(pack);
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    gt_value *outline = gt_new_map(task->arena);
    for (size_t i = 0; i < manifest->flow_count; i++) {
        const gt_flow *flow = manifest->flows[i];
        const gt_value *graph = NULL;
        const gt_status status = gt_pack_flow_graph(pack, flow, scratch, &graph, task->error);
        if (status == GT_ERR_INVALID) {
            gt_put(outline, flow->id, gt_new_null(task->arena));
            continue;
        }
        GT_TRY(status);
        gt_value *nodes = gt_put_map(outline, flow->id);
        GT_EACH_MEMBER (node, gt_graph_outline(flow->id, graph).by_name)
            gt_put_bool(nodes, node->key.data, true);
    }
    *flows = outline;
    return gt_arena_check(task->arena, task->error);
}

bool gt_rule_names_flow(const gt_gmap_rule *rule)
{
    return *rule->parts[1] && !gt_text_is(rule->parts[1], "_") && !is_meant_as_pattern(rule);
}

bool gt_warn_if_not_in_flows(const gt_task *task, const gt_value *flows, const gt_gmap_rule *rule,
                             const char *file)
{
    const gt_value *nodes = gt_get(flows, rule->parts[1]);
    const size_t depth = nodes ? 2 : 1;
    const gt_value *known = nodes ? nodes : flows;
    const char *name = rule->parts[depth];
    if (!*name || gt_value_type(known) != GT_MAP || gt_get(known, name))
        return false;
    const char *nearest = gt_nearest_key(known, name);
    gt_warn(task, GT_RULE_UNMATCHED, file, file ? rule->rule.line : 0, "\"%s\" has no %s \"%s\"%s",
            rule->parts[depth - 1], nodes ? "node" : "flow", name,
            nearest ? gt_format(task->arena, "; did you mean \"%s\"?", nearest) : "");
    return true;
}

gt_status gt_warn_if_not_in_pack(gt_workspace *workspace, const gt_gmap_rule *rule)
{
    const gt_declared *declared = find_declared(workspace, rule->parts[0]);
    if (!declared || !gt_rule_names_flow(rule))
        return GT_OK;
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, gt_first_destination(declared), &copy));
    GT_OWNED(gt_pack) pack = NULL;
    const char *fault;
    if (copy->kind == GT_FILE_REGULAR)
        GT_TRY(gt_try_copy(workspace, copy, &pack, &fault));
    const gt_value *flows = NULL;
    if (pack)
        GT_TRY(gt_outline_flows(&workspace->task, pack, &flows));
    gt_warn_if_not_in_flows(&workspace->task, flows, rule, NULL);
    return GT_OK;
}
