/* Templates, mappings and conditions. The input serves as each. */
#include "flow/expression/template.h"

#include "base/text/text.h"
#include "flow/expression/condition.h"
#include "support/fuzz.h"

static const char roots_json[] =
    "{\"s\": \"Gr\u00FC\u00DFe\", \"n\": 3, \"low\": -9223372036854775808, \"f\": 1e300,"
    " \"yes\": true, \"none\": null, \"list\": [\"a\", 1, []], \"map\": {\"x\": 1, \"a b\": {}},"
    " \"people\": [{\"name\": \"Bo\", \"pets\": [\"cat\"]}, {\"name\": \"Cy\"}]}";

void fuzz_one(const gt_task *task, gt_str input)
{
    if (!gt_utf8_is_valid(input)) /* no document's text is otherwise */
        return;
    const gt_value *source = gt_new_str(task->arena, input), *roots, *rendered;
    REQUIRE_OK(task, gt_json_parse(task, gt_str_of(roots_json), NULL, &roots));

    const bool passes_lint = fuzz_accepted(task, gt_mapping_check_text(&(gt_meter){task}, input));
    gt_str text;
    if (fuzz_accepted(task, gt_template_render(&(gt_meter){task}, input, roots, &text))) {
        REQUIRE(passes_lint);
        REQUIRE(gt_utf8_is_valid(text));
        REQUIRE(text.size <= task->context.limits[GT_LIMIT_FLOW_MEMORY]);
        REQUIRE(memmem(input.data, input.size, "{{", 2) || gt_str_equal(text, input));
    }
    if (fuzz_accepted(
            task, gt_mapping_render(&(gt_meter){task}, source, roots, GT_MAPPING_BOTH, &rendered)))
        fuzz_require_round_trips(task, rendered);

    const gt_condition condition = gt_condition_parse(input);
    REQUIRE(gt_condition_fault(input) || condition.test != GT_OPERATOR_NONE);
    bool holds;
    if (fuzz_accepted(task, gt_condition_check(&(gt_meter){task}, &condition, roots, &holds)))
        REQUIRE(!holds || condition.test != GT_OPERATOR_NONE);
}
