/* Programs built on older and newer headers: no setting of theirs is lost in silence. */
#include "documents.h"

#include <gtpack/build.h>
#include <gtpack/bundle.h>
#include <gtpack/doctor.h>

#define EXAMPLE GTPACK_TESTS_DIR "/../examples/hello"

/* A struct as a later header might declare it, with its new field set to `value`. */
#define LATER(type, name, value)                                                                   \
    const struct {                                                                                 \
        type known;                                                                                \
        uint64_t added[4];                                                                         \
    } name = {.known.size = sizeof name, .added[3] = (value)}

#define assert_unknown(call, type)                                                                 \
    assert_fails(call, GT_ERR_UNSUPPORTED, 0, #type " has a field set")

TEST(test_an_older_struct_is_filled_with_zeroes)
{
    gt_trust older, read;
    memset(&older, 0xff, sizeof older);
    older.size = offsetof(gt_trust, root_path);
    older.public_key_path = "key.pub";
    assert_ok(GT_OPTIONS_READ(&read, &older, &test_error));
    assert_string_equal(read.public_key_path, "key.pub");
    assert_null(read.root_path);
    assert_false(read.strict);
    assert_int_equal(read.size, sizeof read);
}

TEST(test_a_forgotten_size_is_that_of_the_first_release)
{
    struct {
        size_t size, first, added;
    } theirs = {0, 1, 2}, read;
    const gt_options_type type = {"grown", 2 * sizeof(size_t)};
    assert_ok(gt_options_read(type, &read, sizeof read, &theirs, &test_error));
    assert_int_equal(read.first, 1);
    assert_int_equal(read.added, 0);

    gt_trust trust;
    assert_ok(GT_OPTIONS_READ(&trust, &(gt_trust){.content_only = true}, &test_error));
    assert_true(trust.content_only);
}

TEST(test_a_size_that_was_never_set_is_refused)
{
    gt_trust trust;
    assert_fails(GT_OPTIONS_READ(&trust, &(gt_trust){.size = SIZE_MAX}, &test_error), GT_ERR_USAGE,
                 0, "gt_trust.size");
}

TEST(test_a_later_struct_whose_new_fields_are_zero_is_taken)
{
    LATER(gt_context, context, 0);
    LATER(gt_fetch_options, fetch, 0);
    const gt_build_options build = {sizeof build, &context.known, &fetch.known, .dry_run = true};
    assert_ok(gt_pack_build(EXAMPLE, &build, NULL, NULL, &test_error));
}

TEST(test_a_later_field_is_refused_at_any_depth)
{
    LATER(gt_build_options, build, 1);
    LATER(gt_context, context, 1);
    LATER(gt_fetch_options, fetch, 1);
    const gt_build_options with_context = {.context = &context.known, .dry_run = true};
    const gt_build_options with_fetch = {.fetch = &fetch.known, .dry_run = true};
    assert_unknown(gt_pack_build(EXAMPLE, &build.known, NULL, NULL, &test_error), gt_build_options);
    assert_unknown(gt_pack_build(EXAMPLE, &with_context, NULL, NULL, &test_error), gt_context);
    assert_unknown(gt_pack_build(EXAMPLE, &with_fetch, NULL, NULL, &test_error), gt_fetch_options);

    const gt_diagnosis *diagnosis;
    const gt_doctor_options doctor = {.build = &build.known};
    assert_unknown(gt_source_diagnose(EXAMPLE, &doctor, test_task.arena, &diagnosis, &test_error),
                   gt_build_options);
}

TEST(test_a_later_trust_setting_is_refused)
{
    LATER(gt_trust, trust, 1);
    gt_pack *pack;
    assert_unknown(gt_pack_open(GTPACK_TESTS_DIR "/cases/pack/minimal/expected.gtpack",
                                &(gt_open_options){.trust = &trust.known}, &pack, &test_error),
                   gt_trust);
    assert_null(pack);
    gt_bundle *bundle;
    assert_unknown(gt_bundle_open(GTPACK_TESTS_DIR "/cases/bundle/empty/expected.gtbundle",
                                  &(gt_bundle_options){.trust = &trust.known}, &bundle,
                                  &test_error),
                   gt_trust);
    assert_null(bundle);
}

TEST(test_a_later_limit_is_refused)
{
    const gt_context context = {sizeof context, .limits[GT_LIMIT_SLOTS - 1] = 1};
    const gt_value *value;
    assert_fails(gt_json_read(test_task.arena, "1", 1, NULL, &context, &value, &test_error),
                 GT_ERR_UNSUPPORTED, 0, "sets limit 31");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(test_an_older_struct_is_filled_with_zeroes),
        TASK_TEST(test_a_forgotten_size_is_that_of_the_first_release),
        TASK_TEST(test_a_size_that_was_never_set_is_refused),
        TASK_TEST(test_a_later_struct_whose_new_fields_are_zero_is_taken),
        TASK_TEST(test_a_later_field_is_refused_at_any_depth),
        TASK_TEST(test_a_later_trust_setting_is_refused),
        TASK_TEST(test_a_later_limit_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
