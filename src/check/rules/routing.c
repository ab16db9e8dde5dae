/* Where a flow starts, where its routes lead, and which nodes no run can reach. */
#include "check/rules/rule.h"
#include "flow/flow.h"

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
    const gt_value *nodes;
    const gt_member *node; /* the one at hand */
    gt_value *reached;     /* map, in the order they were reached */
} walk;

typedef void (*visit_target)(walk *self, const gt_value *name);

static void each_target(walk *self, const gt_value *node, visit_target visit)
{
    const gt_value *routing = gt_get(node, "routing"), *branch = gt_get(routing, "branch");
    visit(self, gt_get(gt_get(routing, "next"), "node_id"));
    GT_EACH_MEMBER (route, gt_get(branch, "on_status"))
        visit(self, route->value);
    visit(self, gt_get(branch, "default"));
    GT_EACH_ITEM (route, gt_get(routing, "custom"))
        visit(self, gt_route_target(route));
}

static bool is_astray(const walk *self, const gt_value *name)
{
    return gt_value_type(name) == GT_TEXT && !gt_get_str(self->nodes, name->as.str);
}

static gt_spot spot_of_name(const walk *self, const gt_value *name)
{
    gt_spot spot = gt_spot_in_flow(self->checker->subject, self->flow, self->node, name);
    spot.nearest = gt_checker_nearest(self->checker, self->nodes, gt_value_text(name));
    return spot;
}

static void check_target(walk *self, const gt_value *name)
{
    if (!is_astray(self, name))
        return;
    const char *node = self->node->key.data;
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
    GT_EACH_ITEM (route, gt_get(gt_get(self->node->value, "routing"), "custom")) {
        const gt_value *next = gt_get(route, "next");
        if (!gt_value_text(next) || gt_get_text(route, "to"))
            continue;
        gt_rule_report(
            self->checker->subject, &spelt_next,
            gt_spot_in_flow(self->checker->subject, self->flow, self->node, next),
            "the node \"%s\" routes with \"next\", which the Rust runner does not follow",
            self->node->key.data);
        return;
    }
}

void gt_check_entrypoints(const gt_checker *checker, const gt_checked_flow *flow)
{
    const walk self = {checker, flow, gt_get(flow->graph, "nodes")};
    GT_EACH_MEMBER (entrypoint, gt_get(flow->graph, "entrypoints"))
        if (is_astray(&self, entrypoint->value))
            gt_rule_report(checker->subject, &unknown_entrypoint,
                           spot_of_name(&self, entrypoint->value),
                           "the entrypoint \"%s\" is \"%s\", which is no node of this flow",
                           entrypoint->key.data, gt_value_text(entrypoint->value));
}

void gt_check_routing(const gt_checker *checker, const gt_checked_flow *flow)
{
    walk self = {checker, flow, gt_get(flow->graph, "nodes")};
    GT_EACH_MEMBER (node, self.nodes) {
        self.node = node;
        each_target(&self, node->value, check_target);
        check_spelling(&self);
    }
}

static void reach(walk *self, const gt_value *name)
{
    if (gt_value_type(name) == GT_TEXT)
        gt_put_shared(self->reached, name->as.str, gt_get_str(self->nodes, name->as.str));
}

/* A map from "FLOW#NODE" for each node that a `flow.goto` jumps to. */
static const gt_value *find_jumps(const gt_checker *checker)
{
    gt_arena *arena = checker->arena;
    gt_value *jumps = gt_new_map(arena);
    GT_EACH_MEMBER (flow, checker->flows) {
        GT_EACH_MEMBER (node, flow->value) {
            const gt_value *input = gt_node_input(node->value), *target = gt_node_flow(node->value);
            if (gt_value_text(target) && gt_get_text(input, "node"))
                gt_put_bool(
                    jumps,
                    gt_format(arena, "%s#%s", gt_value_text(target), gt_get_text(input, "node")),
                    true);
        }
    }
    return jumps;
}

static void reach_from_outside(walk *self, const gt_value *jumps)
{
    gt_arena *arena = self->checker->arena;
    const gt_value *entrypoints = gt_get(self->flow->graph, "entrypoints"), *card = NULL;
    GT_EACH_MEMBER (entrypoint, entrypoints)
        reach(self, entrypoint->value);
    if (!gt_get_text(entrypoints, "default"))
        gt_put(self->reached, gt_value_key(self->nodes, 0), gt_value_at(self->nodes, 0));
    /* A card's buttons name the node of the next card, and a host starts the flow there. */
    GT_EACH_MEMBER (node, self->nodes)
        if (gt_node_card(node->value, &card) ||
            (gt_value_count(jumps) &&
             gt_get(jumps, gt_format(arena, "%s#%s", self->flow->id, node->key.data))))
            gt_put_shared(self->reached, node->key, node->value);
}

static void check_reach(const gt_checker *checker, const gt_checked_flow *flow,
                        const gt_value *jumps)
{
    const gt_subject *subject = checker->subject;
    walk self = {checker, flow, gt_get(flow->graph, "nodes"),
                 .reached = gt_new_map(checker->arena)};
    if (flow->broken || is_astray(&self, gt_get(gt_get(flow->graph, "entrypoints"), "default")))
        return; /* whatever lies behind the error would show too */
    reach_from_outside(&self, jumps);
    for (size_t i = 0; i < gt_value_count(self.reached); i++)
        each_target(&self, gt_value_at(self.reached, i), reach);
    GT_EACH_MEMBER (node, self.nodes)
        if (!gt_get_str(self.reached, node->key))
            gt_rule_report(subject, &unreachable, gt_spot_in_flow(subject, flow, node, NULL),
                           "no route leads from an entrypoint to the node \"%s\"", node->key.data);
}

void gt_check_reach(const gt_checker *checker)
{
    const gt_value *jumps = find_jumps(checker);
    for (size_t i = 0; i < checker->subject->flow_count; i++)
        check_reach(checker, &checker->subject->flows[i], jumps);
}
