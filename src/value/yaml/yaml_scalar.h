/* Decides what a plain YAML scalar means. The parser reads by this, and the writer quotes by it. */
#ifndef GT_VALUE_YAML_YAML_SCALAR_H
#define GT_VALUE_YAML_YAML_SCALAR_H

#include "value/value.h"

typedef enum gt_plain_scalar {
    GT_PLAIN_TEXT,
    GT_PLAIN_VALUE,   /* a null, a boolean or a number */
    GT_PLAIN_TOO_WIDE /* an integer that needs more than 64 bits */
} gt_plain_scalar;

/* `text` ends in NUL. Fills `value` only for GT_PLAIN_VALUE; a number's spelling is `text`. */
gt_plain_scalar gt_yaml_resolve(gt_str text, gt_value *value);

/* Says whether `text` is digits with a leading zero. That is text to us, but octal in YAML 1.1. */
bool gt_yaml_is_zero_padded(gt_str text);

#endif
