/* Warning of access rules that match nothing, so that what they forbid stays open. */
#include "flow/graph.h"
#include "pack/read/pack.h"
#include "workspace/authoring.h"

#define UNMATCHED "BUNDLE_RULE_UNMATCHED"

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

static void warn_of_pack(const gt_rule_review *review, const char *pack, const char *file,
                         unsigned line)
{
    const gt_task *task = &review->workspace->task;
    const char *of_file = gt_access_pack_id(task->arena, pack);
    const char *nearest = gt_get(review->ids, of_file) ? of_file : nearest_id(review, pack);
    if (nearest)
        gt_warn(task, UNMATCHED, file, line, "no pack's id is \"%s\"; did you mean \"%s\"?", pack,
                nearest);
    else if (!gt_text_is(of_file, pack))
        gt_warn(task, UNMATCHED, file, line,
                "no pack's id can be \"%s\": an id comes from the pack's file name, and has only "
                "a-z, 0-9 and \"-\"",
                pack);
}

/* Only "_" and "PACK/_" are wildcards. */
static bool is_meant_as_pattern(const gt_gmap_rule *rule)
{
    const char *const *parts = rule->parts;
    return strchr(rule->rule.path, '*') || gt_text_is(parts[0], "_") || gt_text_is(parts[2], "_") ||
           (gt_text_is(parts[1], "_") && *parts[2]);
}

void gt_review_rule(const gt_rule_review *review, const gt_gmap_rule *rule, const char *file)
{
    const char *const *parts = rule->parts;
    if (is_meant_as_pattern(rule))
        gt_warn(&review->workspace->task, UNMATCHED, file, rule->rule.line,
                "\"%s\" is no pattern; a path covers all that is under it, and \"_\" everything",
                rule->rule.path);
    else if (*parts[0] && !gt_get(review->ids, parts[0]))
        warn_of_pack(review, parts[0], file, rule->rule.line);
}

void gt_warn_if_unmatched(const gt_workspace *workspace, const gt_gmap_rule *rule, const char *file)
{
    const gt_rule_review review = gt_rule_review_begin(workspace);
    gt_review_rule(&review, rule, file);
}

static void warn_of_name(const gt_task *task, const gt_value *known, const char *kind,
                         const char *name, const char *owner)
{
    const char *nearest = gt_nearest_key(known, name);
    gt_warn(task, UNMATCHED, NULL, 0, "\"%s\" has no %s \"%s\"%s", owner, kind, name,
            nearest ? gt_format(task->arena, "; did you mean \"%s\"?", nearest) : "");
}

static gt_status check_in_pack(const gt_task *task, const gt_pack *pack, const char *const *parts)
{
    const gt_manifest *manifest = gt_pack_manifest(pack);
    gt_value *flows = gt_new_map(task->arena);
    const gt_value *graph = NULL;
    for (size_t i = 0; i < manifest->flow_count; i++) {
        gt_put_bool(flows, manifest->flows[i]->id, true);
        if (*parts[2] && gt_text_is(manifest->flows[i]->id, parts[1]))
            GT_TRY(gt_pack_flow_graph(pack, manifest->flows[i], task->arena, &graph, task->error));
    }
    const gt_value *nodes = gt_graph_outline(parts[1], graph).by_name;
    if (!gt_get(flows, parts[1]))
        warn_of_name(task, flows, "flow", parts[1], parts[0]);
    else if (graph && !gt_get(nodes, parts[2]))
        warn_of_name(task, nodes, "node", parts[2], parts[1]);
    return GT_OK;
}

gt_status gt_warn_if_not_in_pack(gt_workspace *workspace, const gt_gmap_rule *rule)
{
    const char *const *parts = rule->parts;
    const gt_declared *declared = find_declared(workspace, parts[0]);
    if (!declared || !*parts[1] || gt_text_is(parts[1], "_") || is_meant_as_pattern(rule))
        return GT_OK;
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, gt_first_destination(declared), &copy));
    GT_OWNED(gt_pack) pack = NULL;
    const char *fault;
    if (copy->kind == GT_FILE_REGULAR)
        GT_TRY(gt_try_copy(workspace, copy, &pack, &fault));
    return pack ? check_in_pack(&workspace->task, pack, parts) : GT_OK;
}
