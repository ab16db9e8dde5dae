/* Visits the texts that a run renders for a node, and the tags and paths in their templates. */
#ifndef GT_CHECK_RULES_TEXTS_H
#define GT_CHECK_RULES_TEXTS_H

#include "check/rules/rule.h"
#include "flow/expression/syntax.h"

/* Where a text stands decides which roots it has. In all but the first it may be a pointer. */
typedef enum gt_text_role {
    GT_IN_INPUT,
    GT_IN_VAR_SET,
    GT_IN_VARS_OUT,
    GT_IN_OUTPUT_MAP,
    GT_IN_PROVIDER_MAP
} gt_text_role;

typedef enum gt_path_start {
    GT_FROM_ROOTS,
    GT_FROM_ITEM,     /* the value that an `each` or a `with` has chosen */
    GT_FROM_ELSEWHERE /* such as a block's name, or `@index` */
} gt_path_start;

typedef struct gt_text_visitor gt_text_visitor;

/* The callbacks are optional. A template that cannot be parsed has no tags or paths. */
struct gt_text_visitor {
    gt_site site;
    void (*on_text)(gt_text_visitor *visitor);
    void (*on_tag)(gt_text_visitor *visitor, const gt_tag *tag);
    void (*on_path)(gt_text_visitor *visitor, gt_str path, gt_path_start start);

    /* These describe the text that is being visited. */
    const gt_value *text;
    gt_text_role role;
    bool is_lone; /* It is one {{path}}, which does not go through Handlebars. */
};

void gt_visit_texts(gt_text_visitor *visitor);

/* Whether a text in that role has a root of that name. */
bool gt_is_root(gt_text_role role, const char *name);
/* Returns the root of every template that `name` may be a misspelling of, or NULL. */
const char *gt_nearest_root(const char *name);

/* If the text is a JSON pointer where one may stand, returns its first key, and otherwise NULL. */
const char *gt_pointer_root(const gt_text_visitor *visitor);

#endif
