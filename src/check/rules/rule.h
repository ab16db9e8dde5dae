/* What the files of checks share. */
#ifndef GT_CHECK_RULES_RULE_H
#define GT_CHECK_RULES_RULE_H

#include "check/check.h"
#include "flow/flow.h"
#include "pack/format/vocabulary.h"

typedef enum gt_rule_weight {
    GT_RULE_ADVISES,    /* a warning, which a build keeps to itself */
    GT_RULE_FAILS,      /* an error, of which a build only warns: such sources have always built */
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
    const char
        *nearest; /* optional: what a mistyped name may mean, to suggest in place of the fix */
} gt_spot;

void gt_rule_report(const gt_subject *subject, const gt_rule *rule, gt_spot spot,
                    const char *format, ...) GT_PRINTF(4);

/* Where the subject's document has `value`. */
gt_spot gt_spot_of(const gt_subject *subject, const gt_value *value);
/* Where `value` stands in a node: its line in a source, "flows/FLOW#NODE" in a pack. Either of
 * `node` and `value` may be NULL. */
gt_spot gt_spot_in_flow(const gt_subject *subject, const gt_checked_flow *flow,
                        const gt_member *node, const gt_value *value);

/* Whether a path that a document gives names an entry, with or without "assets/" in front. */
bool gt_subject_has_asset(const gt_subject *subject, const char *path);

/* A subject, with the indexes that checks look names up in. */
typedef struct gt_checker {
    const gt_subject *subject;
    gt_arena *arena;
    const gt_value *components; /* map from each id to a map of its operations' names */
    const gt_value *flows;      /* map from each id to its nodes, or to null if they are unknown */
    unsigned *suggestions_left;
} gt_checker;

/* The key of `map` that `name` may be a misspelling of. Each search reads the whole map, so only
 * the first findings get one. */
const char *gt_checker_nearest(const gt_checker *checker, const gt_value *map, const char *name);

/* Text that is known before a run: it holds no template. */
static inline bool gt_is_literal(const gt_value *value)
{
    return !gt_is_blank(gt_value_text(value)) && !strstr(gt_value_text(value), "{{");
}

/* Where an item of `routing.custom` leads, or NULL. */
static inline const gt_value *gt_route_target(const gt_value *route)
{
    return gt_get(route, gt_get_text(route, "to") ? "to" : "next");
}

/* calls.c: the builtin that a node runs, or NULL. */
const char *gt_node_builtin(const gt_value *node);
/* calls.c: the id of the flow that a node calls or jumps to, or NULL. */
const gt_value *gt_node_flow(const gt_value *node);
/* cards.c: whether the node shows a card. `*path` is the asset that holds it, or NULL. */
bool gt_node_card(const gt_value *node, const gt_value **path);

gt_status gt_check_extensions(const gt_checker *checker); /* extensions.c */
void gt_check_entrypoints(const gt_checker *checker, const gt_checked_flow *flow); /* routing.c */
void gt_check_routing(const gt_checker *checker, const gt_checked_flow *flow);     /* routing.c */
void gt_check_reach(const gt_checker *checker);                                    /* routing.c */
void gt_check_calls(const gt_checker *checker, const gt_checked_flow *flow);       /* calls.c */
void gt_check_cards(const gt_checker *checker, const gt_checked_flow *flow);       /* cards.c */
void gt_check_expressions(const gt_checker *checker,
                          const gt_checked_flow *flow); /* expressions.c */
void gt_check_oauth(const gt_checker *checker);         /* oauth.c */
void gt_check_declarations(const gt_checker *checker);  /* declarations.c */

#endif
