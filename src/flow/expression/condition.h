/* A route's condition: `path operator literal`. */
#ifndef GT_FLOW_EXPRESSION_CONDITION_H
#define GT_FLOW_EXPRESSION_CONDITION_H

#include "flow/expression/meter.h"

typedef enum gt_operator {
    GT_OPERATOR_NONE, /* the text is no condition, and never holds */
    GT_OPERATOR_EQUAL,
    GT_OPERATOR_UNEQUAL,
    GT_OPERATOR_AT_LEAST,
    GT_OPERATOR_AT_MOST,
    GT_OPERATOR_MORE,
    GT_OPERATOR_LESS,
    GT_OPERATOR_CONTAINS
} gt_operator;

/* Its texts are parts of the one that was parsed. */
typedef struct gt_condition {
    gt_str path;
    gt_operator test;
    gt_str literal;
} gt_condition;

gt_condition gt_condition_parse(gt_str text);
/* Why `text` does not mean what it seems to ("has no operator"), or NULL. */
const char *gt_condition_fault(gt_str text);

gt_status gt_condition_check(gt_meter *meter, const gt_condition *condition, const gt_value *roots,
                             bool *holds);

#endif
