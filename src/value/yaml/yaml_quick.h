/* Parses common YAML without libyaml, which allocates four times for each scalar. It takes indented
 * lists and maps whose scalars and [flow] values each fit on a line. */
#ifndef GT_VALUE_YAML_YAML_QUICK_H
#define GT_VALUE_YAML_YAML_QUICK_H

#include "base/task.h"
#include "value/value.h"

/* Returns the same tree as gt_yaml_parse_fully, or NULL. It reports no errors: other YAML, and
 * every fault, is left to that function. */
const gt_value *gt_yaml_parse_quickly(const gt_task *task, gt_str text);

/* Works like gt_yaml_parse, but always uses libyaml. */
gt_status gt_yaml_parse_fully(const gt_task *task, gt_str text, const char *file,
                              const gt_value **value);

#endif
