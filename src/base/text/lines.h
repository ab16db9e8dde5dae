/* Lets an edit keep the line ends that a file already has. */
#ifndef GT_BASE_TEXT_LINES_H
#define GT_BASE_TEXT_LINES_H

#include "base/buffer.h"

/* Returns "\r\n" if `text` has one, and otherwise "\n". */
const char *gt_line_end_of(gt_str text);

/* Appends `text` with `line_end` in place of each "\n". */
void gt_add_lines(gt_buffer *out, gt_str text, const char *line_end);

#endif
