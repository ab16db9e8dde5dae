/* What only an embedder can ask of the checks: no options, no error, and no callbacks. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <unistd.h>

#include <cmocka.h>

#include <gtpack/doctor.h>

#include "base/io/output.h"

static void count(void *user, const gt_diagnostic *diagnostic)
{
    *(size_t *)user += diagnostic->severity == GT_SEVERITY_ERROR;
}

static void test_errors_reach_an_embedder(void **state)
{
    (void)state;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = gt_task_default(arena, NULL);
    char directory[] = "/tmp/gtpack-doctor-XXXXXX";
    assert_non_null(mkdtemp(directory));
    const char *path = gt_format(arena, "%s/pack.yaml", directory);
    const gt_str text = GT_STR("pack_id: a\nversion: one\nkind: library\npublisher: []\n");
    assert_int_equal(gt_file_write(&task, path, text, 0), GT_OK);

    const gt_diagnosis *diagnosis = NULL;
    assert_int_equal(gt_source_diagnose(directory, NULL, arena, &diagnosis, NULL), GT_OK);
    assert_int_equal(diagnosis->error_count, 2);
    assert_int_equal(diagnosis->findings[1]->line, 4);
    assert_string_equal(diagnosis->pack_id, "a");
    assert_null(diagnosis->version);

    gt_error error;
    assert_int_equal(gt_pack_build(directory, NULL, NULL, NULL, &error), GT_ERR_INVALID);
    assert_true(gt_starts_with(error.message, "the first of 2 errors: version: "));
    assert_int_equal(error.line, 2);

    size_t errors = 0;
    const gt_context context = {.size = sizeof context, .diagnose = count, .user = &errors};
    const gt_build_options options = {.size = sizeof options, .context = &context};
    assert_int_equal(gt_pack_build(directory, &options, NULL, NULL, NULL), GT_ERR_INVALID);
    assert_int_equal(errors, 2);

    assert_int_equal(gt_pack_diagnose(path, NULL, arena, &diagnosis, NULL), GT_ERR_WRONG_KIND);
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(directory), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_errors_reach_an_embedder)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
