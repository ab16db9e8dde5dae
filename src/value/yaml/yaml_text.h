/* Text as a YAML scalar, in the first style that keeps it as it is: plain, single-quoted or
 * double-quoted; or a `|` block if it has several lines. */
#ifndef GT_VALUE_YAML_YAML_TEXT_H
#define GT_VALUE_YAML_YAML_TEXT_H

#include "base/buffer.h"

/* `text` ends in NUL. Lines after the first are indented by `indent`. Returns whether the scalar
 * has ended its line, as a block may. */
bool gt_yaml_add_text(gt_buffer *out, gt_str text, size_t indent);

/* The same on one line, whatever it holds. `in_flow` is for a place between brackets. */
void gt_yaml_add_inline(gt_buffer *out, gt_str text, bool in_flow);

/* Whether it can stand before a colon; any other key needs "? ". */
bool gt_yaml_is_simple_key(gt_str text);

#endif
