/* Checks the name that follows a path's root, such as the NAME of `node.NAME` or `vars.NAME`. */
#ifndef GT_CHECK_RULES_NAMES_H
#define GT_CHECK_RULES_NAMES_H

#include "check/rules/walk.h"

/* What the flows of a pack define between them. Each value is a set. */
typedef struct gt_known_names {
    gt_value *variables, *nodes;
    gt_value *jumped_into;                  /* the ids of the flows that a `flow.goto` names */
    bool sets_any_variable, jumps_anywhere; /* A template or an error hides some. */
    gt_walk walk;                           /* of the flow that is being checked */
    gt_value *told;                         /* the faults of the node that is being checked */
} gt_known_names;

/* The start of a path in a template, a pointer or a condition. */
typedef struct gt_read_path {
    const gt_value *text; /* that holds it */
    const char *whole;
    const char *keys[3]; /* NULL past its end */
    bool is_after_call;  /* The node's own output is there already. */
} gt_read_path;

gt_known_names gt_find_names(const gt_checker *checker);

/* Returns true only the first time that the current node has a fault with these names. */
bool gt_is_first_fault(const gt_site *site, gt_known_names *names, const char *root,
                       const char *name);

/* The path must start at a root. */
void gt_check_name(const gt_site *site, gt_known_names *names, const gt_read_path *path);

#endif
