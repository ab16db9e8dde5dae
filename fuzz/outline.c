/* A manifest's outline and its records must parse only if the whole manifest does, and alike. */
#include "pack/read/outline.h"
#include "support/fuzz.h"

static bool parse_in_parts(const gt_task *task, gt_str input, const gt_value **rest,
                           gt_value *records)
{
    GT_AUTO(gt_outline) outline = {0};
    if (!fuzz_accepted(task, gt_outline_make(task, input, &outline)) ||
        !fuzz_accepted(task, gt_cbor_parse(task, gt_buffer_str(&outline.rest), NULL, rest)))
        return false;
    GT_EACH_ITEM (flow, gt_get(*rest, "flows")) {
        const gt_value *stand_in = gt_get(flow, "flow"), *record = NULL;
        if (stand_in && !fuzz_accepted(task, gt_outline_record(task, &outline, stand_in, &record)))
            return false;
        gt_push(records, record);
    }
    REQUIRE(gt_value_count(records) == GT_BUFFER_COUNT(&outline.records, gt_str));
    return true;
}

/* Values are compared as CBOR, because a NaN equals nothing. */
static gt_str encoded(const gt_task *task, const gt_value *value)
{
    gt_str bytes;
    REQUIRE_OK(task, gt_cbor_encode(task, value, GT_CBOR_AS_IS, &bytes));
    return bytes;
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_value *rest, *whole;
    gt_value *records = gt_new_list(task->arena), *expected = gt_new_list(task->arena);
    if (!parse_in_parts(task, input, &rest, records))
        return;
    REQUIRE_OK(task, gt_cbor_parse(task, input, NULL, &whole));
    GT_EACH_ITEM (flow, gt_get(whole, "flows"))
        gt_push(expected, gt_get(flow, "flow"));
    REQUIRE(gt_str_equal(encoded(task, records), encoded(task, expected)));
    REQUIRE(gt_str_equal(encoded(task, gt_value_without(task->arena, rest, "flows")),
                         encoded(task, gt_value_without(task->arena, whole, "flows"))));
}
