/* Changes YAML text that a person keeps, and loses as little of it as possible. `*text` holds the
 * map `old`, and both edits make it hold `wanted`, which has all the keys of `old`. They keep the
 * line ends. They warn about `file` if the comments of a changed key have to go, and fail if other
 * comments would. `file` is NULL for a copy, whose comments do not matter. */
#ifndef GT_VALUE_YAML_YAML_EDIT_H
#define GT_VALUE_YAML_YAML_EDIT_H

#include "base/task.h"
#include "value/value.h"

/* Replaces the lines of the top-level keys that differ. */
gt_status gt_yaml_rewrite(const gt_task *task, const char *file, const gt_value *old,
                          const gt_value *wanted, gt_str *text);

/* Touches only the values that differ, and the members and items that come or go, at any depth. A
 * layout that rules this out is left to gt_yaml_rewrite. */
gt_status gt_yaml_edit(const gt_task *task, const char *file, const gt_value *old,
                       const gt_value *wanted, gt_str *text);

/* Says whether `text` parses to `wanted`. */
bool gt_yaml_holds(const gt_task *task, gt_str text, const gt_value *wanted);

#endif
