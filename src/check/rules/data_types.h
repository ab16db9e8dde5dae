/* Checks the types that a component's description gives for its input, output and configuration. */
#ifndef GT_CHECK_RULES_DATA_TYPES_H
#define GT_CHECK_RULES_DATA_TYPES_H

#include "base/task.h"
#include "value/value.h"

/* Reports to the task's `diagnose`. `type` is part of a gt_description's `document`. */
void gt_check_data_type(const gt_task *task, const gt_value *type, const char *place);

#endif
