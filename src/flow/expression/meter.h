/* Bounds the memory and the time that a flow can ask for. Values share their parts, so a small
 * mapping can describe a huge tree: the meter counts each as if it were written out. */
#ifndef GT_FLOW_EXPRESSION_METER_H
#define GT_FLOW_EXPRESSION_METER_H

#include "base/task.h"
#include "value/value.h"

/* The price of one value or one evaluation: about the bytes that either takes. */
#define GT_METER_UNIT 64

/* Starts as {task}, and counts towards GT_LIMIT_FLOW_MEMORY. */
typedef struct gt_meter {
    const gt_task *task;
    uint64_t spent;
} gt_meter;

/* Now and then it also asks whether the task is cancelled. */
gt_status gt_meter_spend(gt_meter *meter, uint64_t bytes);

/* Spends the size of a whole value, and checks its nesting as if it lay `depth` levels down. */
gt_status gt_meter_weigh(gt_meter *meter, const gt_value *value, unsigned depth);

#endif
