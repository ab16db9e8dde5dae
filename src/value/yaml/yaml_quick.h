/* A short cut past libyaml, which allocates four times for each scalar, for YAML as most people
 * and programs write it: indented lists and maps whose scalars and [flow] values fit on a line. */
#ifndef GT_VALUE_YAML_YAML_QUICK_H
#define GT_VALUE_YAML_YAML_QUICK_H

#include "base/task.h"
#include "value/value.h"

/* The very tree that gt_yaml_parse_fully gives, or NULL. It never judges: anything else, and every
 * fault, is left to that function. */
const gt_value *gt_yaml_parse_quickly(const gt_task *task, gt_str text);

/* gt_yaml_parse without the short cut. */
gt_status gt_yaml_parse_fully(const gt_task *task, gt_str text, const char *file,
                              const gt_value **value);

#endif
