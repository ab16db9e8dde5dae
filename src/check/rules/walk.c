/* A walk goes breadth first, and keeps its arrays from one search to the next. */
#include "check/rules/walk.h"

enum {
    MOST_STEPS = 1000000
};

void gt_each_target(const gt_routing *routing, void (*visit)(void *user, const gt_value *name),
                    void *user)
{
    visit(user, routing->next);
    GT_EACH_MEMBER (route, routing->on_status)
        visit(user, route->value);
    visit(user, routing->fallback);
    GT_EACH_ROUTE (route, routing)
        visit(user, gt_flow_route_target(route));
}

gt_status gt_walk_begin(const gt_checker *checker, const gt_graph *graph, gt_walk *walk)
{
    *walk = (gt_walk){graph, GT_NEW_ARRAY(checker->arena, bool, graph->node_count),
                      GT_NEW_ARRAY(checker->arena, size_t, graph->node_count)};
    return walk->is_reached && walk->queue ? GT_OK : gt_fail_memory(checker->subject->task->error);
}

void gt_walk_add(gt_walk *walk, const gt_node *node)
{
    if (!node || walk->is_reached[node - walk->graph->nodes])
        return;
    const size_t at = (size_t)(node - walk->graph->nodes);
    walk->queue[walk->reached_count++] = at;
    walk->is_reached[at] = true;
}

static void add_named(void *user, const gt_value *name)
{
    gt_walk *walk = user;
    walk->steps++;
    if (gt_value_type(name) == GT_TEXT)
        gt_walk_add(walk, gt_graph_find(walk->graph, name->as.str));
}

static void follow(gt_walk *walk, size_t position)
{
    gt_each_target(&walk->graph->nodes[walk->queue[position]].routing, add_named, walk);
}

void gt_walk_spread(gt_walk *walk)
{
    for (size_t i = 0; i < walk->reached_count; i++)
        follow(walk, i);
}

bool gt_walk_leads(gt_walk *walk, const gt_node *from, const gt_node *to)
{
    if (walk->steps > MOST_STEPS)
        return true;
    while (walk->reached_count)
        walk->is_reached[walk->queue[--walk->reached_count]] = false;
    const bool *has_arrived = &walk->is_reached[to - walk->graph->nodes];
    gt_each_target(&from->routing, add_named, walk);
    for (size_t i = 0; i < walk->reached_count && !*has_arrived; i++)
        follow(walk, i);
    return *has_arrived;
}
