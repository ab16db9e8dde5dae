/* Unicode: the one decoder of files that people type, and the comparing of names. */
#ifndef GT_BASE_TEXT_TEXT_H
#define GT_BASE_TEXT_TEXT_H

#include "base/task.h"

enum {
    GT_NOT_UTF8 = -1
};

/* Takes the first character off `*text`; or one byte, as GT_NOT_UTF8, if none starts there. */
int32_t gt_utf8_take(gt_str *text);
/* The length of the longest prefix that is UTF-8. */
size_t gt_utf8_valid_length(gt_str text);
bool gt_utf8_is_valid(gt_str text);

/* The line, from 1, that holds the byte at `offset`. */
unsigned gt_line_at(gt_str text, size_t offset);

/* Turns a typed file into UTF-8: drops a byte-order mark, converts UTF-16 and UTF-32. A legacy
 * code page is ambiguous, so it is an error that names the line. `*text` is part of `bytes`,
 * or lives in the task's arena. */
gt_status gt_text_to_utf8(const gt_task *task, gt_str bytes, const char *file, gt_str *text);

/* The same, and drops a last Ctrl-Z. Line ends stay, unless all are carriage returns alone. */
gt_status gt_text_decode(const gt_task *task, gt_str bytes, const char *file, gt_str *text);

/* A key under which names are equal if they differ only in letter case or Unicode normal form,
 * as they do on macOS and Windows. */
const char *gt_text_fold(gt_arena *arena, const char *name);

#endif
