/* Writes text as a YAML scalar, in the first style that keeps it unchanged: plain, single-quoted or
 * double-quoted. Text of several lines becomes a `|` block. */
#ifndef GT_VALUE_YAML_YAML_TEXT_H
#define GT_VALUE_YAML_YAML_TEXT_H

#include "base/buffer.h"

/* `text` ends in NUL. Lines after the first are indented by `indent`. Returns whether the scalar
 * has ended its line, as a block may. */
bool gt_yaml_add_text(gt_buffer *out, gt_str text, size_t indent);

/* Writes any text on one line. Set `in_flow` for a place between brackets. */
void gt_yaml_add_inline(gt_buffer *out, gt_str text, bool in_flow);

/* Says whether the text can stand before a colon. Any other key needs "? " in front. */
bool gt_yaml_is_simple_key(gt_str text);

#endif
