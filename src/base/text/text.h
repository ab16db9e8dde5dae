/* Decodes the files that people type, and compares names as Unicode text. */
#ifndef GT_BASE_TEXT_TEXT_H
#define GT_BASE_TEXT_TEXT_H

#include "base/task.h"

enum {
    GT_NOT_UTF8 = -1
};

/* Takes the first character off `*text`. If no character starts there, it takes one byte and
 * returns GT_NOT_UTF8. */
int32_t gt_utf8_take(gt_str *text);
/* Returns the length of the longest prefix that is UTF-8. */
size_t gt_utf8_valid_length(gt_str text);
bool gt_utf8_is_valid(gt_str text);

/* Returns the line, counted from 1, that holds the byte at `offset`. */
unsigned gt_line_at(gt_str text, size_t offset);

/* Turns a typed file into UTF-8: drops a byte-order mark, converts UTF-16 and UTF-32. A legacy
 * code page is ambiguous, so it is an error that names the line. `*text` is part of `bytes`,
 * or lives in the task's arena. */
gt_status gt_text_to_utf8(const gt_task *task, gt_str bytes, const char *file, gt_str *text);

/* Works like gt_text_to_utf8, and also drops a final Ctrl-Z. Line ends are kept, unless all of them
 * are lone carriage returns. */
gt_status gt_text_decode(const gt_task *task, gt_str bytes, const char *file, gt_str *text);

/* Returns a key that is equal for names which differ only in letter case or Unicode normal form.
 * macOS and Windows take such names for one file. */
const char *gt_text_fold(gt_arena *arena, const char *name);

#endif
