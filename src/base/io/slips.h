/* Slips that an editor does not show: characters pasted from a web page, and names as Windows
 * saves them. */
#ifndef GT_BASE_IO_SLIPS_H
#define GT_BASE_IO_SLIPS_H

#include "base/task.h"

/* Without white space at either end, be it ASCII or a no-break or wide space. */
gt_str gt_text_trim(gt_str text);

/* Whether it holds a control other than a tab, a mark of direction, or a space of no width. */
bool gt_text_has_hidden(gt_str text);

/* Gives a syntax error in `text` a hint, if its line shows a known slip. `error` may be NULL. */
bool gt_hint_at_slip(gt_error *error, gt_str text);

/* YAML takes an unusual space for text, even as indentation or after a key. Warns of the first. */
void gt_warn_of_yaml_spaces(const gt_task *task, gt_str text, const char *file);

/* Whether `name` ends in `ending`, but for letter case. */
bool gt_has_extension(const char *name, const char *ending);

/* Whether it does so, or would without the ".txt" that Notepad adds. */
bool gt_nearly_ends_with(const char *name, const char *ending);

/* Whether `name` is not `wanted`, but differs only in those two ways. */
bool gt_is_misnamed(const char *name, const char *wanted);

/* Such a name in the folder `path`, or NULL. */
const char *gt_find_misnamed(const gt_task *task, const char *path, const char *wanted);

#endif
