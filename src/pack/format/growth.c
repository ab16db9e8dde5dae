/* Counts the text and the values of a tree as if none of its parts were shared. */
#include "pack/format/growth.h"

gt_growth gt_growth_begin(const gt_task *task)
{
    return (gt_growth){gt_budget_begin(task, NULL)};
}

gt_status gt_growth_add(gt_growth *growth, uint64_t bytes)
{
    const gt_task *task = growth->values.task;
    growth->bytes = gt_add_capped(growth->bytes, bytes);
    const gt_status status = gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, growth->bytes, NULL);
    if (status != GT_OK)
        gt_error_prefix(task->error, "too large once what it repeats is written out");
    return status;
}

gt_status gt_growth_add_value(gt_growth *growth, const gt_value *value)
{
    const size_t count = gt_value_count(value);
    if (count == 0)
        return gt_growth_add(growth, gt_value_str(value).size);
    GT_TRY(gt_budget_spend(&growth->values, count));
    GT_EACH_ITEM (item, value)
        GT_TRY(gt_growth_add_value(growth, item));
    GT_EACH_MEMBER (member, value) {
        growth->bytes += member->key.size;
        GT_TRY(gt_growth_add_value(growth, member->value));
    }
    return GT_OK;
}
