/* Weighing stops at the limit, so it is as bounded as what it protects. */
#include "flow/expression/meter.h"

enum {
    BYTES_BETWEEN_POLLS = 256 << 10,
    DEEPEST = 900 /* whatever the limit says: the code that follows recurses */
};

gt_status gt_meter_spend(gt_meter *meter, uint64_t bytes)
{
    const uint64_t before = meter->spent;
    meter->spent = gt_add_capped(before, bytes);
    if (before / BYTES_BETWEEN_POLLS != meter->spent / BYTES_BETWEEN_POLLS)
        GT_TRY(gt_check_cancelled(meter->task));
    return gt_limit_check(meter->task, GT_LIMIT_FLOW_MEMORY, meter->spent, NULL);
}

gt_status gt_meter_weigh(gt_meter *meter, const gt_value *value, unsigned depth)
{
    GT_TRY(gt_meter_spend(meter, GT_METER_UNIT + gt_value_str(value).size));
    if (gt_value_count(value) == 0)
        return GT_OK;
    GT_TRY(gt_limit_check(meter->task, GT_LIMIT_DEPTH, depth + 1, NULL));
    if (depth >= DEEPEST)
        return gt_fail(meter->task->error, GT_ERR_LIMIT, "a value nests more than %d levels deep",
                       DEEPEST);
    GT_EACH_ITEM (item, value)
        GT_TRY(gt_meter_weigh(meter, item, depth + 1));
    GT_EACH_MEMBER (member, value) {
        GT_TRY(gt_meter_spend(meter, member->key.size));
        GT_TRY(gt_meter_weigh(meter, member->value, depth + 1));
    }
    return GT_OK;
}
