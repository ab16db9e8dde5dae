/* Checks where a flow starts, where its routes lead, and which nodes no run can reach. */
#include "check/rules/rule.h"

static const gt_rule unknown_entrypoint = {GT_FLOW_ENTRYPOINT_UNKNOWN, GT_RULE_FAILS,
                                           "name one of the flow's nodes"};
static const gt_rule unknown_target = {GT_FLOW_ROUTE_UNKNOWN, GT_RULE_FAILS,
                                       "route to one of the flow's nodes"};
static const gt_rule spelt_out = {"FLOW_ROUTE_TO_OUT", GT_RULE_ADVISES,
                                  "write \"out: true\" in place of \"to: out\""};
static const gt_rule spelt_next = {"FLOW_ROUTE_NEXT", GT_RULE_ADVISES,
                                   "write \"to\" in place of \"next\""};
static const gt_rule unreachable = {"FLOW_NODE_UNREACHABLE", GT_RULE_ADVISES,
                                    "route to it, make it an entrypoint, or remove it"};

typedef struct walk {
    const gt_checker *checker;
    const gt_checked_flow *flow;
    const gt_node *node; /* the node whose routes are being checked */
    bool *is_reached;    /* for each node, by its position */
    size_t *queue;       /* the positions of the reached nodes, in the order they were reached */
    size_t reached_count;
} walk;

typedef void (*visit_target)(walk *self, const gt_value *name);

static void each_target(walk *self, const gt_routing *routing, visit_target visit)
{
    visit(self, routing->next);
    GT_EACH_MEMBER (route, routing->on_status)
        visit(self, route->value);
    visit(self, routing->fallback);
    GT_EACH_ROUTE (route, routing)
        visit(self, gt_flow_route_target(route));
}

static bool is_astray(const walk *self, const gt_value *name)
{
    return gt_value_type(name) == GT_TEXT && !gt_get_str(self->flow->graph.by_name, name->as.str);
}

static gt_spot spot_of_name(const walk *self, const gt_value *name)
{
    gt_spot spot = gt_spot_in_flow(self->checker->subject, self->flow, self->node, name);
    spot.nearest =
        gt_checker_nearest(self->checker, self->flow->graph.by_name, gt_value_text(name));
    return spot;
}

static void check_target(walk *self, const gt_value *name)
{
    if (!is_astray(self, name))
        return;
    const char *node = self->node->name;
    if (gt_str_is(name->as.str, "out"))
        gt_rule_report(self->checker->subject, &spelt_out,
                       gt_spot_in_flow(self->checker->subject, self->flow, self->node, name),
                       "the node \"%s\" has \"to: out\" among other routes, where the Rust runner "
                       "takes it for a node",
                       node);
    else
        gt_rule_report(self->checker->subject, &unknown_target, spot_of_name(self, name),
                       "the node \"%s\" routes to \"%s\", which is no node of this flow", node,
                       gt_value_text(name));
}

static void check_spelling(const walk *self)
{
    GT_EACH_ROUTE (route, &self->node->routing) {
        if (!gt_value_text(route->next) || gt_value_text(route->to))
            continue;
        gt_rule_report(
            self->checker->subject, &spelt_next,
            gt_spot_in_flow(self->checker->subject, self->flow, self->node, route->next),
            "the node \"%s\" routes with \"next\", which the Rust runner does not follow",
            self->node->name);
        return;
    }
}

void gt_check_entrypoints(const gt_checker *checker, const gt_checked_flow *flow)
{
    const walk self = {checker, flow};
    GT_EACH_MEMBER (entrypoint, flow->graph.entrypoints)
        if (is_astray(&self, entrypoint->value))
            gt_rule_report(checker->subject, &unknown_entrypoint,
                           spot_of_name(&self, entrypoint->value),
                           "the entrypoint \"%s\" is \"%s\", which is no node of this flow",
                           entrypoint->key.data, gt_value_text(entrypoint->value));
}

void gt_check_routing(const gt_checker *checker, const gt_checked_flow *flow)
{
    walk self = {checker, flow};
    GT_EACH_NODE (node, &flow->graph) {
        self.node = node;
        each_target(&self, &node->routing, check_target);
        check_spelling(&self);
    }
}

static void reach_node(walk *self, const gt_node *node)
{
    const size_t at = (size_t)(node - self->flow->graph.nodes);
    if (!self->is_reached[at])
        self->queue[self->reached_count++] = at;
    self->is_reached[at] = true;
}

static void reach(walk *self, const gt_value *name)
{
    const gt_node *node =
        gt_value_type(name) == GT_TEXT ? gt_graph_find(&self->flow->graph, name->as.str) : NULL;
    if (node)
        reach_node(self, node);
}

/* Returns a map with the key "FLOW#NODE" for each node that a `flow.goto` jumps to. */
static const gt_value *find_jumps(const gt_checker *checker)
{
    gt_value *jumps = gt_new_map(checker->arena);
    GT_EACH_MEMBER (flow, checker->flows) {
        const gt_graph *graph = gt_checker_graph(checker, flow->key.data);
        GT_EACH_NODE (node, graph) {
            const char *id = gt_value_text(gt_node_flow(node)),
                       *name = gt_get_text(node->input, "node");
            if (id && name)
                gt_put_bool(jumps, gt_format(checker->arena, "%s#%s", id, name), true);
        }
    }
    return jumps;
}

static void reach_from_outside(walk *self, const gt_value *jumps)
{
    const gt_graph *graph = &self->flow->graph;
    const gt_value *card = NULL;
    GT_EACH_MEMBER (entrypoint, graph->entrypoints)
        reach(self, entrypoint->value);
    if (!gt_value_text(graph->start) && graph->node_count)
        reach_node(self, graph->nodes);
    /* A card's buttons name the node of the next card, and a host starts the flow there. */
    GT_EACH_NODE (node, graph)
        if (gt_node_card(node, &card) ||
            (gt_value_count(jumps) &&
             gt_get(jumps, gt_format(self->checker->arena, "%s#%s", graph->id, node->name))))
            reach_node(self, node);
}

static gt_status check_reach(const gt_checker *checker, const gt_checked_flow *flow,
                             const gt_value *jumps)
{
    const gt_subject *subject = checker->subject;
    const gt_graph *graph = &flow->graph;
    walk self = {checker, flow, .is_reached = GT_NEW_ARRAY(checker->arena, bool, graph->node_count),
                 .queue = GT_NEW_ARRAY(checker->arena, size_t, graph->node_count)};
    if (!self.is_reached || !self.queue)
        return gt_fail_memory(subject->task->error);
    if (flow->broken || is_astray(&self, graph->start))
        return GT_OK; /* Every node behind the error would be reported too. */
    reach_from_outside(&self, jumps);
    for (size_t i = 0; i < self.reached_count; i++)
        each_target(&self, &graph->nodes[self.queue[i]].routing, reach);
    GT_EACH_NODE (node, graph)
        if (!self.is_reached[node - graph->nodes])
            gt_rule_report(subject, &unreachable, gt_spot_in_flow(subject, flow, node, NULL),
                           "no route leads from an entrypoint to the node \"%s\"", node->name);
    return GT_OK;
}

gt_status gt_check_reach(const gt_checker *checker)
{
    const gt_value *jumps = find_jumps(checker);
    for (size_t i = 0; i < checker->subject->flow_count; i++)
        GT_TRY(check_reach(checker, &checker->subject->flows[i], jumps));
    return GT_OK;
}
