/* What the checks have in common. Each file of this folder defines its rules and a check that
 * applies them, and the table in check/check.c lists the checks. */
#ifndef GT_CHECK_RULES_RULE_H
#define GT_CHECK_RULES_RULE_H

#include "check/rules/subject.h"
#include "flow/flow.h"
#include "pack/format/vocabulary.h"

typedef enum gt_rule_weight {
    GT_RULE_NOTES,      /* a note, which a build does not show */
    GT_RULE_ADVISES,    /* a warning, which a build does not show */
    GT_RULE_FAILS,      /* an error, but a build only warns, as such sources have always built */
    GT_RULE_STOPS_BUILD /* an error */
} gt_rule_weight;

typedef struct gt_rule {
    const char *code;
    gt_rule_weight weight;
    const char *fix;
} gt_rule;

typedef struct gt_spot {
    const char *file;
    unsigned line;
    const char *nearest;  /* optional: a name to suggest in place of the fix */
    const gt_value *data; /* optional: the finding's details */
} gt_spot;

void gt_rule_report(const gt_subject *subject, const gt_rule *rule, gt_spot spot,
                    const char *format, ...) GT_PRINTF(4);

/* Returns the place of `value` in the subject's document. */
gt_spot gt_spot_of(const gt_subject *subject, const gt_value *value);
/* Returns the place of `value` in a node, which is a line in a source and "flows/FLOW#NODE" in a
 * pack. Both `node` and `value` may be NULL. */
gt_spot gt_spot_in_flow(const gt_subject *subject, const gt_checked_flow *flow, const gt_node *node,
                        const gt_value *value);

/* Whether a path that a document gives names an entry, with or without "assets/" in front. */
bool gt_subject_has_asset(const gt_subject *subject, const char *path);

/* A subject, with the indexes that checks look names up in. */
typedef struct gt_checker {
    const gt_subject *subject;
    gt_arena *arena;
    const gt_value *components; /* a map from each id to a map of its operations' names */
    const gt_value *flows;      /* a map from each id to its position among the subject's flows */
    unsigned *suggestions_left;
    gt_value *pressed; /* a set of the names that buttons lead to, once gt_check_assets has run */
} gt_checker;

/* The node that a check is looking at. */
typedef struct gt_site {
    const gt_checker *checker;
    const gt_checked_flow *flow;
    const gt_node *node;
} gt_site;

/* Reports at `value`, which is a part of the node or NULL. The message starts with the node's name,
 * and `format` gives the rest. `nearest` is an optional suggestion. */
void gt_site_report(const gt_site *site, const gt_rule *rule, const gt_value *value,
                    const char *nearest, const char *format, ...) GT_PRINTF(5);

#define GT_EACH_CHECKED_FLOW(flow, subject)                                                        \
    for (const gt_checked_flow *flow = (subject)->flows;                                           \
         flow < (subject)->flows + (subject)->flow_count; flow++)

/* Returns the graph of the flow with that id, or NULL if there is no such flow. */
const gt_graph *gt_checker_graph(const gt_checker *checker, const char *id);

/* Returns the key of `map` that `name` may be a misspelling of. Each search reads the whole map, so
 * only the first findings get a suggestion. */
const char *gt_checker_nearest(const gt_checker *checker, const gt_value *map, const char *name);

/* Returns the one of `words`, which ends in NULL, that `name` is or may be a misspelling of. */
const char *gt_nearest_word(const char *const *words, const char *name);

/* Whether `value` is text that is known before a run, because it holds no template. */
static inline bool gt_is_literal(const gt_value *value)
{
    return !gt_is_blank(gt_value_text(value)) && !strstr(gt_value_text(value), "{{");
}

/* Returns the builtin that a node runs, or NULL. */
const char *gt_node_builtin(const gt_node *node);
/* Returns the id of the flow that a node calls or jumps to, or NULL. */
const gt_value *gt_node_flow(const gt_node *node);
/* Whether the node shows a card. `*path` is the asset that holds the card, or NULL. */
bool gt_node_card(const gt_node *node, const gt_value **path);

/* A check looks either at the whole subject or at one flow. A finding is not a failure. */
typedef gt_status gt_subject_check(const gt_checker *checker);
typedef void gt_flow_check(const gt_checker *checker, const gt_checked_flow *flow);

gt_subject_check gt_check_extensions, gt_check_declarations, gt_check_reach, gt_check_oauth,
    gt_check_paths, gt_check_assets, gt_check_loops;
gt_flow_check gt_check_entrypoints, gt_check_calls, gt_check_routing, gt_check_expressions,
    gt_check_cards, gt_check_builtins, gt_check_choices, gt_check_runner;

#endif
