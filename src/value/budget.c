/* Depth, size and value counts of documents. */
#include "value/budget.h"

#include <inttypes.h>

#include "base/stack.h"

enum {
    BYTES_FOR_A_VALUE = 32,
    VALUES_ALWAYS_ALLOWED = 1 << 20
};

static uint64_t most_values(const gt_task *task, gt_limit limit)
{
    return GT_MAX(task->context.limits[limit] / BYTES_FOR_A_VALUE, (uint64_t)VALUES_ALWAYS_ALLOWED);
}

gt_budget gt_budget_begin(const gt_task *task, const char *file)
{
    const gt_limit limit = GT_LIMIT_DOCUMENT_SIZE;
    return (gt_budget){task, file, most_values(task, limit), limit};
}

gt_budget gt_budget_begin_typed(const gt_task *task, const char *file)
{
    const gt_limit limit = GT_LIMIT_SOURCE_SIZE;
    return (gt_budget){task, file, most_values(task, limit), limit};
}

gt_status gt_budget_spend(gt_budget *budget, uint64_t count)
{
    if (count <= budget->values_left) {
        budget->values_left -= count;
        return GT_OK;
    }
    gt_error *error = budget->task->error;
    const char *flag = gt_limit_describe(budget->limit)->flag;
    return gt_hint(gt_fail_at(error, GT_ERR_LIMIT, budget->file, 0,
                              "past the limit of %" PRIu64 " values in a document (--%s)",
                              most_values(budget->task, budget->limit), flag),
                   error, "if you expect this, raise --%s: it allows a value for every %d bytes",
                   flag, BYTES_FOR_A_VALUE);
}

gt_status gt_budget_depth(const gt_budget *budget, uint64_t depth, unsigned line)
{
    const gt_task *task = budget->task;
    const uint64_t limit = task->context.limits[GT_LIMIT_DEPTH];
    if (depth <= GT_MIN(limit, (uint64_t)GT_DEEPEST_NESTING))
        return depth <= GT_USUAL_NESTING
                   ? GT_OK
                   : gt_stack_require(GT_STACK_FOR_A_CALL / 2, "nesting this deep", task->error);
    if (limit >= GT_DEEPEST_NESTING)
        return gt_fail_at(task->error, GT_ERR_LIMIT, budget->file, line,
                          "past %d levels of nesting, the most that --%s can allow",
                          GT_DEEPEST_NESTING, gt_limit_describe(GT_LIMIT_DEPTH)->flag);
    const gt_status status = gt_limit_check(task, GT_LIMIT_DEPTH, depth, NULL);
    gt_error_locate(task->error, budget->file, line);
    return status;
}

static gt_status check_output(const gt_budget *budget, const gt_buffer *out)
{
    GT_TRY(gt_buffer_check(out, budget->task->error));
    return gt_limit_check(budget->task, GT_LIMIT_DOCUMENT_SIZE, out->size, budget->file);
}

gt_status gt_budget_write(gt_budget *budget, const gt_buffer *out, size_t count, unsigned depth)
{
    GT_TRY(gt_budget_depth(budget, depth, 0));
    GT_TRY(gt_budget_spend(budget, count));
    return check_output(budget, out);
}

gt_status gt_budget_finish(const gt_budget *budget, gt_buffer *out, gt_str *bytes)
{
    GT_TRY(check_output(budget, out));
    *bytes = gt_buffer_keep(out, budget->task->arena);
    return gt_arena_check(budget->task->arena, budget->task->error);
}
