/* TOML, and our guards around toml++. */
#include "base/text/text.h"
#include "support/fuzz.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_str text;
    const gt_value *value;
    if (!fuzz_accepted(task, gt_text_decode(task, input, NULL, &text)) ||
        !fuzz_accepted(task, gt_toml_parse(task, text, NULL, &value)))
        return;
    REQUIRE(gt_value_type(value) == GT_MAP);
    fuzz_require_round_trips(task, value);
}
