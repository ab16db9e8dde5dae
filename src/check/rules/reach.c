/* Checks for nodes that no run can reach. */
#include "check/rules/walk.h"

static const gt_rule unreachable = {"FLOW_NODE_UNREACHABLE", GT_RULE_ADVISES,
                                    "route to it, make it an entrypoint, or remove it"};

/* Returns a map with the key "FLOW#NODE" for each node that a `flow.goto` jumps to. */
static const gt_value *find_jumps(const gt_checker *checker)
{
    gt_value *jumps = gt_new_map(checker->arena);
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    {
        GT_EACH_NODE (node, &flow->graph) {
            const char *id = gt_value_text(gt_node_flow(node)),
                       *name = gt_get_text(node->input, "node");
            if (id && name)
                gt_put_bool(jumps, gt_format(checker->arena, "%s#%s", id, name), true);
        }
    }
    return jumps;
}

static void reach_from_outside(const gt_checker *checker, gt_walk *walk, const gt_value *jumps)
{
    const gt_graph *graph = walk->graph;
    const gt_value *card = NULL;
    GT_EACH_MEMBER (entrypoint, graph->entrypoints)
        gt_walk_add(walk, gt_graph_find(graph, gt_value_str(entrypoint->value)));
    if (!gt_value_text(graph->start) && graph->node_count)
        gt_walk_add(walk, graph->nodes);
    /* A card's buttons name a node, most often the next card's, and a host starts the flow there.
     */
    GT_EACH_NODE (node, graph)
        if (gt_node_card(node, &card) || gt_get(checker->pressed, node->name) ||
            (gt_value_count(jumps) &&
             gt_get(jumps, gt_format(checker->arena, "%s#%s", graph->id, node->name))))
            gt_walk_add(walk, node);
}

static gt_status check_reach(const gt_checker *checker, const gt_checked_flow *flow,
                             const gt_value *jumps)
{
    const gt_subject *subject = checker->subject;
    const gt_graph *graph = &flow->graph;
    const char *start = gt_value_text(graph->start);
    if (flow->broken || (start && !gt_get(graph->by_name, start)))
        return GT_OK; /* Every node behind the error would be reported too. */
    gt_walk walk;
    GT_TRY(gt_walk_begin(checker, graph, &walk));
    reach_from_outside(checker, &walk, jumps);
    gt_walk_spread(&walk);
    GT_EACH_NODE (node, graph)
        if (!walk.is_reached[node - graph->nodes])
            gt_rule_report(subject, &unreachable, gt_spot_in_flow(subject, flow, node, NULL),
                           "no route leads from an entrypoint to the node \"%s\"", node->name);
    return GT_OK;
}

gt_status gt_check_reach(const gt_checker *checker)
{
    const gt_value *jumps = find_jumps(checker);
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    GT_TRY(check_reach(checker, flow, jumps));
    return GT_OK;
}
