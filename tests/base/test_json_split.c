/* JSON that is read one item of a list at a time must read just as the whole text does. */
#include "documents.h"
#include "value/codec/json_split.h"

static gt_value *items;
static const gt_value *rest;
static size_t taken_while_feeding;

static gt_status gather(void *user, const gt_task *scratch, size_t index, const gt_value *item)
{
    (void)user, (void)scratch;
    assert_int_equal(index, gt_value_count(items));
    gt_push(items, gt_value_copy(test_task.arena, item));
    return GT_OK;
}

static gt_status split(gt_str text, size_t piece)
{
    items = gt_new_list(test_task.arena);
    GT_AUTO(gt_json_splitter)
    splitter = gt_json_split_begin(&test_task, "test.json", "items", gather, NULL);
    for (size_t at = 0; at < text.size; at += piece)
        GT_TRY(gt_json_split_feed(&splitter, text.data + at, GT_MIN(piece, text.size - at),
                                  &test_error));
    taken_while_feeding = gt_value_count(items);
    return gt_json_split_finish(&splitter, &rest);
}

/* Returns whether the text was accepted. */
static bool reads_as_whole(gt_str text)
{
    const gt_value *whole = NULL;
    const gt_status status = gt_json_read(test_task.arena, text.data, text.size, "test.json",
                                          &test_task.context, &whole, NULL);
    assert_int_equal(split(text, 1 + random_bits() % 40), status);
    if (status != GT_OK)
        return false;
    if (gt_value_type(gt_get(whole, "items")) == GT_LIST) {
        assert_true(gt_value_equal(gt_get(whole, "items"), items));
        whole = gt_value_without(test_task.arena, whole, "items");
    }
    assert_true(gt_value_equal(whole, rest));
    return true;
}

static const char sample[] = "{\"a\": {\"items\": [{}]}, \"x\\\"items\": [{\"b\": 1}],\n"
                             "\"items\" : [{\"s\": \"}\\\\\\\"]\", \"l\": [{}, []]},\n"
                             "{\n}, 1, {\"c\": null}], \"z\": [{}]}";

TEST(only_the_list_at_the_root_is_cut)
{
    assert_ok(split(gt_str_of(sample), 1));
    assert_int_equal(taken_while_feeding, 2);
    assert_string_equal(to_json(items), "[{\"s\":\"}\\\\\\\"]\",\"l\":[{},[]]},{},1,{\"c\":null}]");
    assert_string_equal(to_json(rest),
                        "{\"a\":{\"items\":[{}]},\"x\\\"items\":[{\"b\":1}],\"z\":[{}]}");
}

TEST(other_spellings_are_read_too)
{
    assert_true(reads_as_whole(GT_STR("{\"it\\u0065ms\": [{\"a\": 1}]}")));
    assert_true(reads_as_whole(GT_STR("\xEF\xBB\xBF{\"items\":\r[{\r}]}\x1A")));
    assert_true(reads_as_whole(GT_STR("\xFF\xFE{\0\"\0i\0t\0e\0m\0s\0\"\0:\0[\0{\0}\0]\0}\0")));
    assert_int_equal(gt_value_count(items), 1);
}

TEST(faults_keep_their_lines)
{
    assert_fails(split(GT_STR("{\n\"items\": [{\n},\n{\n\"a\": 1,\n\"a\": 2}]}"), 3),
                 GT_ERR_INVALID, 6, "duplicate key \"a\"");
    assert_fails(split(GT_STR("{\"items\": [{\n\n}],\n\"items\": []}"), 3), GT_ERR_INVALID, 4,
                 "duplicate key \"items\"");
    assert_fails(split(GT_STR("{\"items\": [{\n},\n{\"a\":\n"), 3), GT_ERR_INVALID, 4, "cut short");
}

TEST(limits_hold_for_all_items_together)
{
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 8 << 20;
    const char *item = gt_format(test_task.arena, "{\"a\":[%s0]},", repeated("0,", 1 << 10));
    const char *text = gt_format(test_task.arena, "{\"items\":[%s{}]}", repeated(item, 1 << 10));
    assert_fails(split(gt_str_of(text), 4096), GT_ERR_LIMIT, 0, "values in");
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 10000;
    assert_fails(split(gt_str_of(text), 4096), GT_ERR_LIMIT, 0, "--max-document-size");
    test_task.context.limits[GT_LIMIT_DEPTH] = 3;
    assert_ok(split(GT_STR("{\"items\":[{\"a\":1}]}"), 5));
    assert_fails(split(GT_STR("{\"items\":[{\"a\":[]}]}"), 5), GT_ERR_LIMIT, 1, "--max-depth");
}

TEST(random_items_come_back)
{
    for (unsigned round = 0; round < 500; round++) {
        gt_value *document = gt_new_map(test_task.arena), *list = gt_put_list(document, "items");
        for (unsigned i = 0; i < round % 5; i++)
            gt_put(gt_push_map(list), "item", random_document(2));
        gt_put(document, "after", random_document(2));
        gt_str text;
        assert_ok(gt_json_encode(&test_task, document, round % 16, &text));
        assert_true(reads_as_whole(text));
        assert_int_equal(taken_while_feeding, round % 5);
    }
}

TEST(each_changed_byte_gets_the_same_verdict)
{
    static const char bytes[] = "{}[]\",:\\ 1\r\x1A\xFF";
    for (size_t at = 0; at < sizeof sample - 1; at++) {
        for (size_t i = 0; i < sizeof bytes; i++) {
            char changed[sizeof sample];
            memcpy(changed, sample, sizeof sample);
            changed[at] = bytes[i];
            reads_as_whole((gt_str){changed, sizeof sample - 1});
        }
        assert_false(reads_as_whole((gt_str){sample, at}));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(only_the_list_at_the_root_is_cut),
        TASK_TEST(other_spellings_are_read_too),
        TASK_TEST(faults_keep_their_lines),
        TASK_TEST(limits_hold_for_all_items_together),
        TASK_TEST(random_items_come_back),
        TASK_TEST(each_changed_byte_gets_the_same_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
