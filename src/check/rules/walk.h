/* Follows a flow's routes, to learn which nodes a run can reach. */
#ifndef GT_CHECK_RULES_WALK_H
#define GT_CHECK_RULES_WALK_H

#include "check/rules/rule.h"

/* Calls `visit` with each name that the routing may lead to. A name may be NULL, or no text. */
void gt_each_target(const gt_routing *routing, void (*visit)(void *user, const gt_value *name),
                    void *user);

typedef struct gt_walk {
    const gt_graph *graph;
    bool *is_reached; /* for each node, by its position */
    size_t *queue;    /* the positions of the reached nodes, in the order they were reached */
    size_t reached_count;
    size_t steps; /* of all searches so far */
} gt_walk;

gt_status gt_walk_begin(const gt_checker *checker, const gt_graph *graph, gt_walk *walk);
/* Adds a node to start from. `node` may be NULL. */
void gt_walk_add(gt_walk *walk, const gt_node *node);
/* Reaches every node that a route leads to. */
void gt_walk_spread(gt_walk *walk);

/* Whether `to` can run after `from`. Once the searches in one walk have taken very long, the answer
 * is always yes. */
bool gt_walk_leads(gt_walk *walk, const gt_node *from, const gt_node *to);

#endif
