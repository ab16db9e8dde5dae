/* Finds mistakes that an editor does not show, such as characters pasted from a web page, and file
 * names that Windows has changed. */
#ifndef GT_BASE_IO_SLIPS_H
#define GT_BASE_IO_SLIPS_H

#include "base/task.h"

/* Removes white space from both ends, including no-break and wide spaces. */
gt_str gt_text_trim(gt_str text);

/* Says whether the text holds a control character other than a tab, a mark of direction, or a space
 * of no width. */
bool gt_text_has_hidden(gt_str text);

/* Gives a syntax error in `text` a hint, if its line shows a known slip. `error` may be NULL. */
bool gt_hint_at_slip(gt_error *error, gt_str text);

/* Warns of the first unusual space. YAML takes one for text, even as indentation or after a key. */
void gt_warn_of_yaml_spaces(const gt_task *task, gt_str text, const char *file);

/* Says whether `name` ends in `ending`, ignoring letter case. */
bool gt_has_extension(const char *name, const char *ending);

/* Works like gt_has_extension, and also ignores the ".txt" that Notepad adds. */
bool gt_nearly_ends_with(const char *name, const char *ending);

/* Says whether `name` differs from `wanted`, but only in letter case or by an added ".txt". */
bool gt_is_misnamed(const char *name, const char *wanted);

/* Returns a name in the folder `path` for which gt_is_misnamed is true, or NULL. */
const char *gt_find_misnamed(const gt_task *task, const char *path, const char *wanted);

#endif
