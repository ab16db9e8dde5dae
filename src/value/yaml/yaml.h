/* Parses and writes YAML. The rules at the top of value/codec/codec.h hold here too. */
#ifndef GT_VALUE_YAML_YAML_H
#define GT_VALUE_YAML_YAML_H

#include "value/budget.h"
#include "value/value.h"

/* One YAML 1.2 document, already decoded to UTF-8. An empty one is null. */
gt_status gt_yaml_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value);
/* Block style, keys in the tree's order. */
gt_status gt_yaml_encode(const gt_task *task, const gt_value *value, gt_str *text);
/* The same, but a number keeps its spelling, as 1.10 must where it stands for text. */
gt_status gt_yaml_encode_as_typed(const gt_task *task, const gt_value *value, gt_str *text);

#endif
