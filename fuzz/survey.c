/* The reader of what a component defines. */
#include "runtime/wasm/survey.h"

#include "support/fuzz.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    (void)task;
    gt_survey survey;
    if (!gt_component_survey(input, "f", &survey))
        return;
    REQUIRE(survey.core_function < survey.core_functions);
    REQUIRE(survey.functions > 0 && survey.functions < input.size);
}
