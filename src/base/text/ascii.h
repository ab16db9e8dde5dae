/* Handles text as protocols do, with letters that ignore the locale, and with percent-encoding. */
#ifndef GT_BASE_TEXT_ASCII_H
#define GT_BASE_TEXT_ASCII_H

#include "base/buffer.h"

/* Returns a copy in which A-Z are lower case, or "" if memory runs out. */
const char *gt_ascii_lower(gt_arena *arena, gt_str text);

/* Appends `text`, escaping every byte that is neither unreserved in a URL nor in `kept`. */
void gt_percent_encode(gt_buffer *url, const char *text, const char *kept);

#endif
