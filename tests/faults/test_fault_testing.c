/* Running a source's tests while memory, the disk or the caller fails at every possible moment. */
#include <gtpack/test.h>

#include "faults/operations.h"

static void write_tested_source(size_t asset_size)
{
    (void)asset_size;
    write_file("src/pack.yaml",
               GT_STR("{pack_id: a, version: 1.0.0, kind: application, publisher: b}"));
    write_file("src/.gtpackignore", GT_STR("*.tmp\n"));
    write_file("src/flows/main.ygtc",
               GT_STR("{id: main, type: messaging, nodes: {ask: {approval.call: {}}}}"));
    write_file("src/tests/a.test.yaml",
               GT_STR("{mocks: {ask: {a: [1]}}, turns: [{expect: {/a: [2], /b: 1}}]}"));
}

static gt_status test_source(attempt *self)
{
    const gt_test_options options = {.context = &self->context, .junit_path = "report.xml"};
    const gt_value *report;
    GT_TRY(gt_source_test("src", &options, self->arena, &report, &self->error));
    self->answer = gt_get(gt_value_at(gt_get(report, "tests"), 0), "failures");
    return GT_OK;
}

SWEEP(testing_a_source, write_tested_source, test_source)

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(testing_a_source)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
