/* Text as protocols see it: letters without a locale, and percent-encoding. */
#ifndef GT_BASE_TEXT_ASCII_H
#define GT_BASE_TEXT_ASCII_H

#include "base/buffer.h"

/* A copy with a-z for A-Z; "" if memory runs out. */
const char *gt_ascii_lower(gt_arena *arena, gt_str text);

/* Appends `text`, escaping every byte that is neither unreserved in a URL nor in `kept`. */
void gt_percent_encode(gt_buffer *url, const char *text, const char *kept);

#endif
