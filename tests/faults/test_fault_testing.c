/* Running a source's tests while memory, the disk or the caller fails at every possible moment. */
#include <gtpack/test.h>

#include "dev/live/recording.h"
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

/* `dev` shows a failed build or turn on its page, so only the saving is swept. */
static gt_workbench bench;
static gt_dialogue dialogue;

static gt_status save_conversation(attempt *self)
{
    gt_task task;
    const char *file;
    GT_TRY(gt_task_begin(&task, &self->context, self->arena, &self->error));
    return gt_task_end(&task, gt_recording_save(&task, &dialogue, &bench, "saved", &file));
}

static void write_talking_source(void)
{
    write_tested_source(0);
    write_file("src/flows/main.ygtc",
               GT_STR("{id: main, type: messaging, nodes: {say: {emit.response: {text: hi}}}}"));
}

TEST(saving_a_conversation)
{
    GT_OWNED(gt_arena) lasting = gt_arena_new();
    const gt_task setup = gt_task_default(lasting, &(gt_error){0});
    write_talking_source();
    assert_int_equal(gt_workbench_open(&setup, "src", &(gt_dev_options){0}, &bench), GT_OK);
    assert_true(gt_workbench_refresh(&setup, &bench, -1));
    assert_int_equal(gt_dialogue_begin(&setup, &dialogue, NULL, NULL), GT_OK);
    const gt_value *sent = gt_new_pair(lasting, GT_STR("text"), gt_new_text(lasting, "hello"));
    assert_int_equal(gt_dialogue_say(&setup, &dialogue, &bench, sent), GT_OK);
    sweep(&(operation){.run = save_conversation});
    gt_dialogue_release(&dialogue);
    gt_workbench_release(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(testing_a_source),
                                       TASK_TEST(saving_a_conversation)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
