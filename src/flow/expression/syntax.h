/* A Handlebars template as a tree, and the parts that make and use it. */
#ifndef GT_FLOW_EXPRESSION_SYNTAX_H
#define GT_FLOW_EXPRESSION_SYNTAX_H

#include "flow/expression/meter.h"

enum {
    GT_TEMPLATE_DEPTH = 100, /* of blocks, `else if` chains and subexpressions together */
    GT_BLOCK_NAMES = 2       /* as |item key| */
};

typedef enum gt_helper {
    GT_HELPER_NONE,
    /* Blocks. */
    GT_HELPER_IF,
    GT_HELPER_UNLESS,
    GT_HELPER_EACH,
    GT_HELPER_WITH,
    GT_HELPER_RAW,
    /* Functions. */
    GT_HELPER_LOOKUP,
    GT_HELPER_LOG,
    GT_HELPER_EQ,
    GT_HELPER_NE,
    GT_HELPER_GT,
    GT_HELPER_GTE,
    GT_HELPER_LT,
    GT_HELPER_LTE,
    GT_HELPER_AND,
    GT_HELPER_OR,
    GT_HELPER_NOT,
    GT_HELPER_LEN
} gt_helper;

static inline bool gt_helper_is_block(gt_helper helper)
{
    return helper >= GT_HELPER_IF && helper <= GT_HELPER_RAW;
}

/* A call if it has a helper, else a literal if it has one, else a path. */
typedef struct gt_expression {
    gt_str word; /* as written; of a call, the helper's name */
    gt_helper helper;
    const struct gt_expression *arguments, *next;
    bool zero_is_true; /* includeZero=true */
    const gt_value *literal;
    gt_str key; /* of a partial's argument that is written key=value */
    gt_str path;
    unsigned up;   /* the number of "../" */
    bool anchored; /* starts with "this", "." or "..": it means that one context */
    bool is_data;  /* starts with "@" */
} gt_expression;

typedef enum gt_tag_kind {
    GT_TAG_END, /* of the template */
    GT_TAG_TEXT,
    GT_TAG_PRINT,
    GT_TAG_OPEN,
    GT_TAG_ELSE,
    GT_TAG_CLOSE
} gt_tag_kind;

typedef enum gt_partial_role {
    GT_PARTIAL_NONE,
    GT_PARTIAL_DEFINE, /* {{#*inline "name"}} */
    GT_PARTIAL_USE     /* {{> name}}, or {{#> name}} with a body to fall back on */
} gt_partial_role;

/* A tag and the text before it. A list of them runs to its END, ELSE or CLOSE, inclusive. */
typedef struct gt_tag {
    gt_str text;
    gt_tag_kind kind;
    const gt_expression *expression; /* NULL for a plain `else`, and for {{/}} */
    gt_partial_role partial;
    const gt_expression *arguments; /* of a partial */
    gt_str names[GT_BLOCK_NAMES];
    bool inverted;    /* {{^path}} */
    bool trims_after; /* It ends in "~". */
    struct gt_tag *next, *body, *otherwise;
} gt_tag;

typedef struct gt_scanner {
    gt_meter *meter;
    gt_str source, rest;
    unsigned depth;
} gt_scanner;

/* Fails with the cause and the place. */
gt_status gt_scan_fail(const gt_scanner *scanner, const char *cause);
/* Goes one level deeper, for the caller to undo. */
gt_status gt_scan_descend(gt_scanner *scanner);
/* Takes `text` if it comes next. */
bool gt_scan_take(gt_scanner *scanner, const char *text);
/* The same, but a space in `words` stands for any white space, or none. */
bool gt_scan_take_words(gt_scanner *scanner, const char *words);
void gt_scan_skip_space(gt_scanner *scanner);

/* What a tag or a pair of parentheses holds: one operand, or a helper and its arguments. */
gt_status gt_scan_call(gt_scanner *scanner, const gt_expression **expression);
/* Gives the tag a partial's name and its arguments, or the word "inline" and the name. */
gt_status gt_scan_partial(gt_scanner *scanner, gt_tag *tag);
/* The next tag, with white space control applied to the text on both sides. */
gt_status gt_scan_tag(gt_scanner *scanner, gt_tag **scanned);

gt_status gt_template_parse(gt_meter *meter, gt_str source, const gt_tag **tags);

/* GT_HELPER_NONE if there is none of that name. */
gt_helper gt_helper_find(gt_str name);
bool gt_helper_takes(gt_helper helper, size_t count);
/* Whether the helper uses its argument at this position, counted from 0. */
bool gt_helper_reads(gt_helper helper, size_t position);
bool gt_is_truthy(const gt_value *value, bool zero_is_true);
/* Applies a function to its arguments. `and` and `or` take theirs two at a time. */
gt_status gt_helper_apply(gt_meter *meter, gt_helper helper, const gt_value *first,
                          const gt_value *second, const gt_value **result);

#endif
