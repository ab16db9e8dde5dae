/* CBOR, as a tree and item by item. */
#include "support/fuzz.h"
#include "value/codec/cbor_stream.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_cbor_reader reader = gt_cbor_begin(task, input, NULL);
    const bool skips =
        fuzz_accepted(task, gt_cbor_skip(&reader)) && fuzz_accepted(task, gt_cbor_end(&reader));

    const gt_value *value;
    if (!fuzz_accepted(task, gt_cbor_parse(task, input, NULL, &value)))
        return;
    REQUIRE(skips);
    fuzz_require_round_trips(task, value);
}
