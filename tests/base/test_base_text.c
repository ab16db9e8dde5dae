/* The base layer's work on text: paths, decoding, suggestions, the index and errors. */
#include "base/text/path.h"
#include "base/text/text.h"
#include "documents.h"

TEST(typed_paths_are_folded)
{
    static const char *const cases[][2] = {{"./a//b/", "a/b"},
                                           {"a\\b", "a/b"},
                                           {"a/b/../../c", "c"},
                                           {"a/..", ""},
                                           {"..a/...", "..a/..."}};
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_string_equal(gt_path_normalize(test_task.arena, cases[i][0]), cases[i][1]);
    static const char *const outside[] = {"..", "a/../../a", "/a", "\\a", "C:\\a", "./C:/a"};
    for (size_t i = 0; i < GT_COUNT(outside); i++)
        assert_null(gt_path_normalize(test_task.arena, outside[i]));
}

TEST(paths_join_and_split)
{
    static const char *const joins[][3] = {
        {"a", "b", "a/b"}, {"a/", "b", "a/b"}, {".", "b", "b"}, {"a", "/b", "/b"}, {"a", "", "a"}};
    for (size_t i = 0; i < GT_COUNT(joins); i++)
        assert_string_equal(gt_path_join(test_task.arena, joins[i][0], joins[i][1]), joins[i][2]);
    static const char *const parents[][2] = {{"a//b/", "a"}, {"a", "."}, {"/a", "/"}, {"/", "/"}};
    for (size_t i = 0; i < GT_COUNT(parents); i++)
        assert_string_equal(gt_path_parent(test_task.arena, parents[i][0]), parents[i][1]);
}

TEST(entry_names_stay_inside)
{
    assert_null(gt_entry_name_fault(GT_STR("a/..b/\u00E9")));
    assert_non_null(gt_entry_name_fault(GT_STR("a\0b")));
    static const char *const bad[] = {"",     "/a",  "c:/a", "a\\b", "a/../b",
                                      "a//b", "./a", "a/",   "\xFF"};
    for (size_t i = 0; i < GT_COUNT(bad); i++)
        assert_non_null(gt_entry_name_fault(gt_str_of(bad[i])));
}

TEST(every_unicode_encoding_gives_the_same_text)
{
    const gt_str saved[] = {
        GT_STR("\xEF\xBB\xBFx\U0001F600"),           GT_STR("\xFF\xFEx\0\x3D\xD8\x00\xDE"),
        GT_STR("\xFE\xFF\0x\xD8\x3D\xDE\x00"),       GT_STR("x\0\x3D\xD8\x00\xDE"),
        GT_STR("\xFF\xFE\0\0x\0\0\0\x00\xF6\x01\0"),
    };
    for (size_t i = 0; i < GT_COUNT(saved); i++) {
        gt_str text = {0};
        assert_ok(gt_text_decode(&test_task, saved[i], NULL, &text));
        assert_true(gt_str_is(text, "x\U0001F600"));
    }
}

TEST(broken_text_is_refused_with_its_line)
{
    gt_str text;
    assert_fails(gt_text_decode(&test_task, GT_STR("a\ncaf\xE9\n"), "f", &text), GT_ERR_INVALID, 2,
                 "Windows-1252");
    assert_fails(gt_text_decode(&test_task, GT_STR("\xFF\xFE\n\0\x3D\xD8"), "f", &text),
                 GT_ERR_INVALID, 2, "UTF-16");
    static const char *const bad[] = {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80",
                                      "12345678\xE2\x82"};
    for (size_t i = 0; i < GT_COUNT(bad); i++)
        assert_false(gt_utf8_is_valid(gt_str_of(bad[i])));
}

TEST(names_fold_across_case_and_normal_form)
{
    assert_string_equal(gt_text_fold(test_task.arena, "CAFE\u0301"), "caf\u00E9");
    assert_string_equal(gt_text_fold(test_task.arena, "ReadMe@["), "readme@[");
}

TEST(only_near_names_are_suggested)
{
    assert_true(gt_is_better_suggestion("biuld", "build", NULL));
    assert_true(gt_is_better_suggestion("PackId", "pack_id", NULL));
    assert_false(gt_is_better_suggestion("sign", "info", NULL));
    assert_true(gt_is_better_suggestion("componets", "components", "component"));
    assert_false(gt_is_better_suggestion("componets", "component", "components"));
    assert_false(gt_is_better_suggestion(repeated("a", 500), "a", NULL));
}

TEST(the_index_keeps_the_first_number_of_each_key)
{
    gt_index index = {0};
    for (size_t round = 0; round < 2; round++)
        for (size_t i = 0; i < 5000; i++) {
            const gt_str key = gt_str_of(gt_format(test_task.arena, "%zu", i));
            size_t found = i;
            assert_int_equal(gt_index_find(&index, key, &found), round);
            assert_int_equal(found, i);
            assert_int_equal(gt_index_add(&index, test_task.arena, key, i + round), i);
        }
}

TEST(a_long_message_is_cut_between_characters)
{
    gt_error_set(&test_error, GT_ERR_INVALID, NULL, 0, "x%s", repeated("\u20AC", 2000));
    gt_error_prefix(&test_error, "here");
    assert_true(gt_starts_with(test_error.message, "here: x"));
    assert_true(gt_ends_with(test_error.message, "\u20AC..."));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(typed_paths_are_folded),
        TASK_TEST(paths_join_and_split),
        TASK_TEST(entry_names_stay_inside),
        TASK_TEST(every_unicode_encoding_gives_the_same_text),
        TASK_TEST(broken_text_is_refused_with_its_line),
        TASK_TEST(names_fold_across_case_and_normal_form),
        TASK_TEST(only_near_names_are_suggested),
        TASK_TEST(the_index_keeps_the_first_number_of_each_key),
        TASK_TEST(a_long_message_is_cut_between_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
