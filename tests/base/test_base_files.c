/* Files appear whole or not at all, and are read under a limit. */
#include <sys/stat.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "base/text/path.h"
#include "documents.h"

static const char *folder;

static int make_folder(void **state)
{
    const int status = begin_test_task(state);
    const char *parent = getenv("TMPDIR");
    folder = gt_temporary_name(test_task.arena, parent ? parent : "/tmp");
    return status ? status : mkdir(folder, 0700);
}

static int remove_folder(void **state)
{
    const bool removed = gt_remove_tree(folder);
    return end_test_task(state) == 0 && removed ? 0 : -1;
}

#define FOLDER_TEST(name) cmocka_unit_test_setup_teardown(name, make_folder, remove_folder)

static const char *at(const char *name)
{
    return gt_path_join(test_task.arena, folder, name);
}

static const char *content_of(const char *name)
{
    gt_str bytes = {0};
    assert_ok(gt_file_read(&test_task, at(name), GT_LIMIT_SOURCE_SIZE, &bytes));
    return bytes.data;
}

static size_t count_files(void)
{
    gt_file_info *items;
    size_t count = 0;
    assert_ok(gt_directory_list(&test_task, folder, &items, &count));
    return count;
}

TEST(only_a_commit_replaces_a_file)
{
    assert_ok(gt_file_write(&test_task, at("f"), GT_STR("old"), 0));
    gt_output output;
    assert_ok(gt_output_open(&test_task, at("f"), 0, &output));
    assert_ok(gt_output_append(&output, "new", 3, &test_error));
    gt_output_release(&output);
    assert_string_equal(content_of("f"), "old");
    assert_ok(gt_file_write(&test_task, at("f"), GT_STR("new"), GT_OUTPUT_SYNC));
    assert_string_equal(content_of("f"), "new");
    assert_int_equal(count_files(), 1);
}

TEST(an_exclusive_output_loses_a_race)
{
    GT_AUTO(gt_output) output = {0};
    assert_ok(gt_output_open(&test_task, at("f"), GT_OUTPUT_EXCLUSIVE, &output));
    assert_ok(gt_file_write(&test_task, at("f"), GT_STR("first"), 0));
    assert_int_equal(gt_output_commit(&test_task, &output), GT_ERR_EXISTS);
    assert_string_equal(content_of("f"), "first");
}

TEST(an_edit_follows_a_link_and_keeps_the_mode)
{
    assert_ok(gt_file_write(&test_task, at("a/b/f"), GT_STR("old"),
                            GT_OUTPUT_PARENTS | GT_OUTPUT_PRIVATE));
    assert_int_equal(symlink("a/b/f", at("link")), 0);
    assert_ok(gt_file_write(&test_task, at("link"), GT_STR("new"), GT_OUTPUT_IN_PLACE));
    assert_string_equal(content_of("a/b/f"), "new");
    struct stat status;
    assert_int_equal(stat(at("a/b/f"), &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);
}

TEST(folders_and_pipes_are_no_files)
{
    assert_int_equal(mkfifo(at("pipe"), 0600), 0);
    assert_fails(gt_file_write(&test_task, at("pipe"), GT_STR(""), 0), GT_ERR_USAGE, 0, "a pipe");
    assert_fails(gt_file_write(&test_task, folder, GT_STR(""), 0), GT_ERR_USAGE, 0, "a folder");
    int fd;
    assert_int_equal(gt_file_open(at("pipe"), &fd, NULL, NULL), GT_ERR_WRONG_KIND);
    assert_int_equal(gt_file_open(at("none"), &fd, NULL, NULL), GT_ERR_NOT_FOUND);
}

TEST(nothing_is_written_once_memory_has_run_out)
{
    gt_output output;
    assert_ok(gt_output_open(&test_task, at("f"), 0, &output));
    gt_arena_mark_failed(test_task.arena);
    assert_int_equal(gt_output_commit(&test_task, &output), GT_ERR_MEMORY);
    gt_output_release(&output);
    assert_false(gt_is_file(at("f")));
}

TEST(a_document_is_read_by_its_ending_and_under_the_limit)
{
    const char *const files[][2] = {
        {"d.cbor", "\x81\x01"}, {"d.json", "\uFEFF[1]"}, {"d.ygtc", "\uFEFF- 1"}};
    const gt_value *value = NULL;
    test_task.context.limits[GT_LIMIT_SOURCE_SIZE] = 6;
    for (size_t i = 0; i < GT_COUNT(files); i++) {
        assert_ok(gt_file_write(&test_task, at(files[i][0]), gt_str_of(files[i][1]), 0));
        assert_ok(gt_document_load(&test_task, at(files[i][0]), &value));
        assert_string_equal(to_json(value), "[1]");
    }
    test_task.context.limits[GT_LIMIT_SOURCE_SIZE] = 5;
    assert_fails(gt_document_load(&test_task, at("d.json"), &value), GT_ERR_LIMIT, 0,
                 "source-size");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(only_a_commit_replaces_a_file),
        FOLDER_TEST(an_exclusive_output_loses_a_race),
        FOLDER_TEST(an_edit_follows_a_link_and_keeps_the_mode),
        FOLDER_TEST(folders_and_pipes_are_no_files),
        FOLDER_TEST(nothing_is_written_once_memory_has_run_out),
        FOLDER_TEST(a_document_is_read_by_its_ending_and_under_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
