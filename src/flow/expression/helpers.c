/* The standard helpers of Handlebars: their names, and what the functions among them compute. */
#include "flow/expression/lookup.h"
#include "flow/expression/syntax.h"

/* Handlebars ignores the arguments past the most that a helper reads. */
static const struct {
    const char *name;
    size_t fewest, most;
} helpers[] = {
    [GT_HELPER_IF] = {"if", 1, 1},          [GT_HELPER_UNLESS] = {"unless", 1, 1},
    [GT_HELPER_EACH] = {"each", 1, 1},      [GT_HELPER_WITH] = {"with", 1, 1},
    [GT_HELPER_RAW] = {"raw", 0, 0},        [GT_HELPER_LOOKUP] = {"lookup", 2, 2},
    [GT_HELPER_LOG] = {"log", 0, SIZE_MAX}, [GT_HELPER_EQ] = {"eq", 2, 2},
    [GT_HELPER_NE] = {"ne", 2, 2},          [GT_HELPER_GT] = {"gt", 2, 2},
    [GT_HELPER_GTE] = {"gte", 2, 2},        [GT_HELPER_LT] = {"lt", 2, 2},
    [GT_HELPER_LTE] = {"lte", 2, 2},        [GT_HELPER_AND] = {"and", 1, SIZE_MAX},
    [GT_HELPER_OR] = {"or", 1, SIZE_MAX},   [GT_HELPER_NOT] = {"not", 1, 1},
    [GT_HELPER_LEN] = {"len", 1, 1},
};

gt_helper gt_helper_find(gt_str name)
{
    for (gt_helper helper = GT_HELPER_IF; helper < GT_COUNT(helpers); helper++)
        if (gt_str_is(name, helpers[helper].name))
            return helper;
    return GT_HELPER_NONE;
}

bool gt_helper_takes(gt_helper helper, size_t count)
{
    return count >= helpers[helper].fewest;
}

bool gt_helper_reads(gt_helper helper, size_t position)
{
    return position < helpers[helper].most;
}

static size_t length_of(const gt_value *value)
{
    return gt_value_count(value) + gt_value_str(value).size;
}

bool gt_is_truthy(const gt_value *value, bool zero_is_true)
{
    double number;
    if (gt_value_float(value, &number))
        return zero_is_true || number != 0;
    return gt_value_is_true(value) || length_of(value) > 0;
}

static bool number_of(const gt_value *value, double *number)
{
    return gt_value_float(value, number) || gt_text_number(gt_value_str(value), number);
}

/* Two texts compare as text, and a text with a number as numbers. False comes before true.
 * Nothing else has an order. */
static bool in_order(const gt_value *low, const gt_value *high, bool or_equal)
{
    double left, right;
    if (gt_value_type(low) == GT_TEXT && gt_value_type(high) == GT_TEXT)
        return gt_str_compare(low->as.str, high->as.str) < (or_equal ? 1 : 0);
    if (gt_value_type(low) == GT_BOOL && gt_value_type(high) == GT_BOOL)
        return low->as.truth < high->as.truth + or_equal;
    if (!number_of(low, &left) || !number_of(high, &right))
        return false;
    return or_equal ? left <= right : left < right;
}

static bool are_equal(const gt_value *first, const gt_value *second)
{
    return (gt_value_is_none(first) && gt_value_is_none(second)) || gt_value_equal(first, second);
}

static bool decide(gt_helper helper, const gt_value *first, const gt_value *second)
{
    switch (helper) {
    case GT_HELPER_EQ:
        return are_equal(first, second);
    case GT_HELPER_NE:
        return !are_equal(first, second);
    case GT_HELPER_GT:
    case GT_HELPER_GTE:
        return in_order(second, first, helper == GT_HELPER_GTE);
    case GT_HELPER_LT:
    case GT_HELPER_LTE:
        return in_order(first, second, helper == GT_HELPER_LTE);
    case GT_HELPER_AND:
        return gt_is_truthy(first, false) && gt_is_truthy(second, false);
    case GT_HELPER_OR:
        return gt_is_truthy(first, false) || gt_is_truthy(second, false);
    default:
        return !gt_is_truthy(first, false);
    }
}

gt_status gt_helper_apply(gt_meter *meter, gt_helper helper, const gt_value *first,
                          const gt_value *second, const gt_value **result)
{
    gt_arena *arena = meter->task->arena;
    gt_str key;
    /* Comparing and looking up take time in step with the second argument, at worst. */
    if (helper >= GT_HELPER_LOOKUP && helper <= GT_HELPER_LTE)
        GT_TRY(gt_meter_weigh(meter, second, 0));
    if (helper == GT_HELPER_LOOKUP)
        *result = gt_scalar_text(arena, second, &key) ? gt_lookup_child(first, key) : NULL;
    else if (helper == GT_HELPER_LEN)
        *result = gt_new_uint(arena, length_of(first));
    else if (helper == GT_HELPER_LOG)
        *result = NULL;
    else
        *result = gt_new_bool(arena, decide(helper, first, second));
    return GT_OK;
}
