/* Writes the report of a source's tests as JUnit XML, which CI services show. */
#ifndef GT_DEV_JUNIT_H
#define GT_DEV_JUNIT_H

#include "base/task.h"
#include "value/value.h"

/* gtpack/test.h has the form of `report`. */
gt_status gt_junit_write(const gt_task *task, const gt_value *report, const char *path);

#endif
