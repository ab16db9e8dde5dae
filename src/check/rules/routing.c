/* Checks where a flow starts, and where its routes lead. */
#include "check/rules/walk.h"

static const gt_rule unknown_entrypoint = {GT_FLOW_ENTRYPOINT_UNKNOWN, GT_RULE_FAILS,
                                           "name one of the flow's nodes"};
static const gt_rule unknown_target = {GT_FLOW_ROUTE_UNKNOWN, GT_RULE_FAILS,
                                       "route to one of the flow's nodes"};
static const gt_rule spelt_out = {"FLOW_ROUTE_TO_OUT", GT_RULE_ADVISES,
                                  "write \"out: true\" in place of \"to: out\""};
static const gt_rule spelt_next = {"FLOW_ROUTE_NEXT", GT_RULE_ADVISES,
                                   "write \"to\" in place of \"next\""};

static bool is_astray(const gt_site *self, const gt_value *name)
{
    return gt_value_type(name) == GT_TEXT && !gt_get_str(self->flow->graph.by_name, name->as.str);
}

static gt_spot spot_of_name(const gt_site *self, const gt_value *name)
{
    gt_spot spot = gt_spot_in_flow(self->checker->subject, self->flow, self->node, name);
    spot.nearest =
        gt_checker_nearest(self->checker, self->flow->graph.by_name, gt_value_text(name));
    return spot;
}

static void check_target(void *site, const gt_value *name)
{
    const gt_site *self = site;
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

static void check_spelling(const gt_site *self)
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
    const gt_site self = {checker, flow};
    GT_EACH_MEMBER (entrypoint, flow->graph.entrypoints)
        if (is_astray(&self, entrypoint->value))
            gt_rule_report(checker->subject, &unknown_entrypoint,
                           spot_of_name(&self, entrypoint->value),
                           "the entrypoint \"%s\" is \"%s\", which is no node of this flow",
                           entrypoint->key.data, gt_value_text(entrypoint->value));
}

void gt_check_routing(const gt_checker *checker, const gt_checked_flow *flow)
{
    gt_site self = {checker, flow};
    GT_EACH_NODE (node, &flow->graph) {
        self.node = node;
        gt_each_target(&node->routing, check_target, &self);
        check_spelling(&self);
    }
}
