/* JSON: the exact text that is written, and the lines and faults of what is read. */
#include <math.h>

#include "documents.h"

static const gt_value *parsed;

static gt_status parse(const char *text)
{
    return gt_json_parse(&test_task, gt_str_of(text), "test.json", &parsed);
}

static const char *styled(const gt_value *value, unsigned style)
{
    const char *text = NULL;
    assert_ok(gt_json_write(test_task.arena, value, style, &text, NULL, &test_error));
    return text;
}

TEST(numbers_keep_their_shortest_text)
{
    static const char numbers[] =
        "[0,-1,18446744073709551615,-9223372036854775808,2.0,-0.0,0.1,0.00001,1e-6,1.25e-7,120.5,"
        "1000000000000000.0,1e+16,1.5e+300,5e-324,-1.7976931348623157e+308,0.30000000000000004]";
    assert_ok(parse(numbers));
    assert_string_equal(to_json(parsed), numbers);
    assert_ok(parse("[-0, 1E2, 18446744073709551616]"));
    assert_string_equal(to_json(parsed), "[-0.0,100.0,1.8446744073709552e+19]");
    assert_string_equal(to_json(gt_new_float(test_task.arena, NAN)), "null");
}

TEST(text_gets_the_fewest_escapes)
{
    const gt_value *text = gt_new_str(test_task.arena, GT_STR("\"\\/\b\f\n\r\t\0\x1B\u00E9\xFF"));
    assert_string_equal(to_json(text), "\"\\\"\\\\/\\b\\f\\n\\r\\t\\u0000\\u001b\u00E9\uFFFD\"");
    assert_ok(parse("\"\\u007f\\u009b\\u202e\""));
    assert_int_equal(strlen(to_json(parsed)), 8);
    assert_string_equal(styled(parsed, GT_JSON_TERMINAL), "\"\\u007f\\u009b\\u202e\"");
}

TEST(pretty_sorted_layout)
{
    assert_string_equal(
        styled(from_yaml("{b: [1, {}], a: []}"), GT_JSON_PRETTY | GT_JSON_SORTED | GT_JSON_NEWLINE),
        "{\n  \"a\": [],\n  \"b\": [\n    1,\n    {}\n  ]\n}\n");
}

TEST(values_know_their_lines)
{
    assert_ok(parse("{\"a\\\"]\": \"\\n\\\\\",\r\n\"b\":\n[[],\n\n1.10]}"));
    assert_int_equal(gt_get(parsed, "b")->line, 2);
    assert_int_equal(gt_value_at(gt_get(parsed, "b"), 0)->line, 3);
    assert_int_equal(gt_value_at(gt_get(parsed, "b"), 1)->line, 5);
    assert_string_equal(gt_value_at(gt_get(parsed, "b"), 1)->as.number.spelling, "1.10");
}

TEST(faults_have_line_and_cause)
{
    assert_fails(parse(""), GT_ERR_INVALID, 1, "empty");
    assert_fails(parse("[1,\n2"), GT_ERR_INVALID, 2, "cut short");
    assert_fails(parse("[1,\n2,]"), GT_ERR_INVALID, 2, "trailing comma");
    assert_fails(parse("{\"a\":1,\n\"\\u0061\":2}"), GT_ERR_INVALID, 2, "duplicate key \"a\"");
}

TEST(limits_hold)
{
    assert_ok(parse(gt_format(test_task.arena, "%s%s", repeated("[", 128), repeated("]", 128))));
    assert_fails(parse(gt_format(test_task.arena, "%s%s", repeated("[", 129), repeated("]", 129))),
                 GT_ERR_LIMIT, 1, "--max-depth");
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 8 << 20;
    assert_fails(parse(repeated(repeated("[", 1 << 10), 8 << 10)), GT_ERR_LIMIT, 0, "values in");
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 3;
    assert_ok(parse("[1]"));
    assert_fails(parse("[10]"), GT_ERR_LIMIT, 0, "--max-document-size");
}

TEST(a_list_that_holds_itself_is_refused)
{
    gt_value *list = gt_new_list(test_task.arena);
    gt_push(list, list);
    const char *text;
    assert_int_equal(gt_json_write(test_task.arena, list, 0, &text, NULL, NULL), GT_ERR_LIMIT);
}

TEST(utf16_is_read)
{
    assert_ok(gt_json_read(test_task.arena, "\xFF\xFE[\0]\0", 6, NULL, NULL, &parsed, &test_error));
    assert_string_equal(to_json(parsed), "[]");
}

TEST(random_documents_come_back)
{
    for (unsigned round = 0; round < 2000; round++) {
        const gt_value *document = random_document(3);
        assert_ok(parse(styled(document, round % 16)));
        assert_true(gt_value_equal(document, parsed));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(numbers_keep_their_shortest_text),
        TASK_TEST(text_gets_the_fewest_escapes),
        TASK_TEST(pretty_sorted_layout),
        TASK_TEST(values_know_their_lines),
        TASK_TEST(faults_have_line_and_cause),
        TASK_TEST(limits_hold),
        TASK_TEST(a_list_that_holds_itself_is_refused),
        TASK_TEST(utf16_is_read),
        TASK_TEST(random_documents_come_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
