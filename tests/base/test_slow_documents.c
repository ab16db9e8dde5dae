/* Documents that would take libyaml or toml++ quadratic time, at each cap and just past it. */
#include "documents.h"

static gt_str tagged(int count, const char *line_end)
{
    gt_buffer text = {0};
    for (int i = 0; i < count; i++)
        gt_buffer_format(&text, "%%TAG !t%d! x%s", i, line_end);
    gt_buffer_add_text(&text, "--- 1\n");
    return gt_buffer_keep(&text, test_task.arena);
}

TEST(tag_directives_are_capped)
{
    static const char *const line_ends[] = {"\n", "\r", "\xC2\x85", "\u2028", "\u2029"};
    const gt_value *value;
    for (size_t i = 0; i < GT_COUNT(line_ends); i++) {
        assert_ok(gt_yaml_parse(&test_task, tagged(100, line_ends[i]), NULL, &value));
        assert_int_equal(gt_yaml_parse(&test_task, tagged(101, line_ends[i]), NULL, &value),
                         GT_ERR_LIMIT);
    }
    const char *prose = gt_format(test_task.arena, "a: |\n%s", repeated("  %TAG\n", 200));
    assert_ok(gt_yaml_parse(&test_task, gt_str_of(prose), NULL, &value));
}

/* The fault on the first line stops toml++ at once, if the text gets that far. */
static gt_status parse_after_fault(const char *line, size_t count)
{
    const char *text = gt_format(test_task.arena, "=\n%s", repeated(line, count));
    const gt_value *value;
    return gt_toml_parse(&test_task, gt_str_of(text), NULL, &value);
}

TEST(dots_and_headers_are_capped)
{
    assert_fails(parse_after_fault("[[a.b]]\n", 50000), GT_ERR_INVALID, 1, "invalid TOML");
    assert_fails(parse_after_fault("[[a.b]]\n", 50001), GT_ERR_LIMIT, 50002, "100000 dots");
    assert_fails(parse_after_fault("'.' = 1\n", 100001), GT_ERR_INVALID, 1, "invalid TOML");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(tag_directives_are_capped),
        TASK_TEST(dots_and_headers_are_capped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
