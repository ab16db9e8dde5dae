/* Parses and writes YAML. The rules at the top of value/codec/codec.h hold here too. */
#ifndef GT_VALUE_YAML_YAML_H
#define GT_VALUE_YAML_YAML_H

#include "value/budget.h"
#include "value/value.h"

/* Parses one YAML 1.2 document that is already in UTF-8. An empty document is null. */
gt_status gt_yaml_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value);
/* Writes in block style, with the keys in the tree's order. */
gt_status gt_yaml_encode(const gt_task *task, const gt_value *value, gt_str *text);
/* Works like gt_yaml_encode, but a number keeps its spelling. That matters where 1.10 stands for
 * text. */
gt_status gt_yaml_encode_as_typed(const gt_task *task, const gt_value *value, gt_str *text);

#endif
