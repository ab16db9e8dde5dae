/* Checks for routes that a run never takes as they are written, and for loops that never end. */
#include "check/rules/rule.h"

#define IGNORED "FLOW_ROUTE_IGNORED"

static const gt_rule hidden_route = {IGNORED, GT_RULE_ADVISES,
                                     "remove it, or move it before the route that hides it"};
static const gt_rule idle_status = {IGNORED, GT_RULE_ADVISES,
                                    "write a condition, as in status == \"paid\""};
static const gt_rule idle_ending = {IGNORED, GT_RULE_ADVISES,
                                    "route to a node, and end the flow there"};
static const gt_rule endless_loop = {"FLOW_LOOP_ENDLESS", GT_RULE_ADVISES,
                                     "add a session.wait, or a condition that leads out"};

static bool is_conditional(const gt_flow_route *route)
{
    return !gt_value_is_none(route->condition) || route->on_message || route->event;
}

typedef struct choice {
    gt_site site;
    gt_value *conditions; /* a set of those that earlier routes have tried */
    bool may_wait;        /* An earlier route has a condition. */
} choice;

/* Returns false if the routes after this one need no look. */
static bool check_route(choice *self, const gt_flow_route *route, const gt_value *written)
{
    const gt_site *site = &self->site;
    const char *to = gt_value_text(gt_flow_route_target(route));
    if (route->status && gt_value_is_none(route->condition)) {
        gt_site_report(site, &idle_status, written, NULL,
                       "has a route for the status \"%s\", but a run reads statuses only where "
                       "there are several routes, each with \"to\" and no condition",
                       route->status);
        return false;
    }
    if (!to && self->may_wait && !is_conditional(route))
        gt_site_report(site, &idle_ending, written, NULL,
                       "has a route without \"to\" after a condition, so the flow waits there and "
                       "does not end");
    if (to && gt_value_text(route->condition) && !route->on_message && !route->event &&
        !gt_put_shared(self->conditions, route->condition->as.str, written))
        gt_site_report(site, &hidden_route, written, NULL,
                       "never routes to \"%s\", since an earlier route has the same condition", to);
    self->may_wait |= is_conditional(route);
    return true;
}

static void check_routes(const gt_site *site)
{
    const gt_routing *routing = &site->node->routing;
    choice self = {*site, gt_new_map(site->checker->arena)};
    const char *always = NULL;
    GT_EACH_ROUTE (route, routing) {
        const gt_value *written = gt_value_at(routing->custom, (size_t)(route - routing->routes));
        const char *to = gt_value_text(gt_flow_route_target(route));
        if (always && to)
            gt_site_report(site, &hidden_route, written, NULL,
                           "never routes to \"%s\", since the route to \"%s\" always comes first",
                           to, always);
        else if (!always && !check_route(&self, route, written))
            return;
        if (!always && !is_conditional(route))
            always = to;
    }
}

void gt_check_choices(const gt_checker *checker, const gt_checked_flow *flow)
{
    GT_EACH_NODE (node, &flow->graph)
        if (node->routing.form == GT_ROUTING_CUSTOM)
            check_routes(&(gt_site){checker, flow, node});
}

/* Returns the node that always follows at once, or NULL. */
static const gt_node *follower(const gt_graph *graph, const gt_node *node)
{
    const gt_node_kind kind = gt_node_kind_of(gt_node_builtin(node));
    if (node->routing.form != GT_ROUTING_NEXT || kind == GT_NODE_WAIT || kind == GT_NODE_GOTO ||
        kind == GT_NODE_PLATFORM)
        return NULL;
    return gt_graph_find(graph, gt_value_str(node->routing.next));
}

/* Each node remembers the first node whose trail passed it, so none is followed twice. */
static gt_status check_loops(const gt_checker *checker, const gt_checked_flow *flow)
{
    const gt_graph *graph = &flow->graph;
    const gt_node **trails = GT_NEW_ARRAY(checker->arena, const gt_node *, graph->node_count);
    if (!trails)
        return gt_fail_memory(checker->subject->task->error);
    GT_EACH_NODE (first, graph) {
        const gt_node *last = NULL, *node = first;
        for (; node && !trails[node - graph->nodes]; node = follower(graph, node)) {
            trails[node - graph->nodes] = first;
            last = node;
        }
        if (last && node && trails[node - graph->nodes] == first)
            gt_site_report(&(gt_site){checker, flow, last}, &endless_loop, last->routing.next, NULL,
                           "routes back to \"%s\", and no route leads out of that loop",
                           node->name);
    }
    return GT_OK;
}

gt_status gt_check_loops(const gt_checker *checker)
{
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    GT_TRY(check_loops(checker, flow));
    return GT_OK;
}
