/* The document tree and its reshaping. */
#include "documents.h"

TEST(readers_and_writers_take_null_and_other_types)
{
    gt_value *number = gt_new_uint(test_task.arena, 7);
    gt_put_text(NULL, "a", "b");
    gt_put_text(number, "a", "b");
    gt_push_text(number, "a");
    assert_null(gt_put_map(NULL, "a"));
    assert_null(gt_get(gt_get(number, "a"), "b"));
    assert_null(gt_value_at(number, 0));
    assert_null(gt_value_text(number));
    assert_int_equal(gt_value_type(NULL), GT_ABSENT);
    assert_string_equal(to_json(number), "7");
}

TEST(integers_say_whether_they_fit)
{
    int64_t whole = 0;
    uint64_t size = 0;
    double real = 0;
    assert_false(gt_value_int(gt_new_uint(test_task.arena, UINT64_MAX), &whole));
    assert_false(gt_value_uint(gt_new_int(test_task.arena, -1), &size));
    assert_true(gt_value_int(gt_new_int(test_task.arena, INT64_MIN), &whole) && whole == INT64_MIN);
    assert_true(gt_value_float(gt_new_int(test_task.arena, -3), &real) && real == -3);
}

TEST(a_map_of_any_size_keeps_its_order_and_finds_its_keys)
{
    gt_value *map = gt_new_map(test_task.arena);
    for (unsigned size = 1; size <= 60; size++) {
        gt_put_uint(map, gt_format(test_task.arena, "%u", 100 - size), size);
        gt_put_bool(map, "99", true);
        assert_int_equal(gt_value_count(map), size);
        for (unsigned i = 0; i < size; i++) {
            assert_string_equal(gt_value_key(map, i), gt_format(test_task.arena, "%u", 99 - i));
            assert_ptr_equal(gt_get(map, gt_value_key(map, i)), gt_value_at(map, i));
        }
        assert_null(gt_get(map, "100"));
    }
    assert_true(gt_value_is_true(gt_value_at(map, 0)));
    assert_string_equal(gt_value_key(gt_value_sorted(test_task.arena, map), 0), "40");
}

TEST(reshaping_leaves_its_input_alone)
{
    gt_arena *arena = test_task.arena;
    const gt_value *map = from_yaml("{a: 0, c: [1, {z: 1, y: 2}], bb: {}}");
    gt_put_bool(gt_value_clone(arena, map), "a", true);
    assert_string_equal(to_json(gt_value_sorted(arena, map)),
                        "{\"a\":0,\"bb\":{},\"c\":[1,{\"y\":2,\"z\":1}]}");
    assert_string_equal(to_json(gt_value_without(arena, map, "c")), "{\"a\":0,\"bb\":{}}");
    assert_string_equal(to_json(gt_map_keys(arena, map)), "[\"a\",\"c\",\"bb\"]");
    assert_string_equal(to_json(map), "{\"a\":0,\"c\":[1,{\"z\":1,\"y\":2}],\"bb\":{}}");
}

TEST(lists_sort_stably)
{
    const gt_value *set = gt_text_set(test_task.arena, from_yaml("[b, ab, a, b]"));
    assert_string_equal(to_json(set), "[\"a\",\"ab\",\"b\"]");
    assert_true(gt_list_has_text(set, "ab") && !gt_list_has_text(set, "c"));
    const gt_value *list = from_yaml("[{k: b, n: 2}, {k: a}, {k: b, n: 1}]");
    assert_true(gt_value_equal(gt_list_sorted_by(test_task.arena, list, "k"),
                               from_yaml("[{k: a}, {k: b, n: 2}, {k: b, n: 1}]")));
}

TEST(equality_ignores_only_the_order_of_keys)
{
    assert_true(gt_value_equal(from_yaml("{a: 1, b: [x]}"), from_yaml("{b: [x], a: 1}")));
    static const char *const different[] = {"1",
                                            "1.0",
                                            "'1'",
                                            "[1, 2]",
                                            "[2, 1]",
                                            "{}",
                                            "{a: ~}",
                                            "{b: ~}",
                                            "true",
                                            "false",
                                            "[]",
                                            "-1",
                                            "18446744073709551615"};
    for (size_t i = 0; i < GT_COUNT(different); i++)
        for (size_t j = 0; j < GT_COUNT(different); j++)
            assert_int_equal(gt_value_equal(from_yaml(different[i]), from_yaml(different[j])),
                             i == j);
}

TEST(a_copy_outlives_the_arena_of_its_original)
{
    gt_arena *first = test_task.arena;
    const gt_value *original = from_yaml("a:\n- text\n- 1.10\n");
    test_task.arena = gt_arena_new();
    const gt_value *copy = gt_value_copy(test_task.arena, original);
    gt_arena_free(first);
    assert_string_equal(to_json(copy), "{\"a\":[\"text\",1.1]}");
    assert_string_equal(gt_value_at(gt_get(copy, "a"), 1)->as.number.spelling, "1.10");
    assert_int_equal(gt_value_at(gt_get(copy, "a"), 1)->line, 3);
}

TEST(writers_refuse_an_arena_that_has_run_out)
{
    const gt_value *value = from_yaml("[1]");
    assert_null(gt_new_group(test_task.arena, GT_LIST, SIZE_MAX));
    gt_str out;
    assert_int_equal(gt_json_encode(&test_task, value, 0, &out), GT_ERR_MEMORY);
    assert_int_equal(gt_yaml_encode(&test_task, value, &out), GT_ERR_MEMORY);
    assert_int_equal(gt_cbor_encode(&test_task, value, GT_CBOR_AS_IS, &out), GT_ERR_MEMORY);
}

TEST(every_byte_of_a_key_counts)
{
    const gt_value *value = gt_new_null(test_task.arena);
    for (size_t size = 0; size < 20; size++) {
        char key[20] = {0};
        gt_value *map = gt_new_map(test_task.arena);
        gt_put_str(map, (gt_str){key, size}, value);
        assert_ptr_equal(gt_get_str(map, (gt_str){key, size}), value);
        for (size_t at = 0; at < size; key[at++] = 0) {
            key[at] = 'x';
            assert_null(gt_get_str(map, (gt_str){key, size}));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(every_byte_of_a_key_counts),
        TASK_TEST(readers_and_writers_take_null_and_other_types),
        TASK_TEST(integers_say_whether_they_fit),
        TASK_TEST(a_map_of_any_size_keeps_its_order_and_finds_its_keys),
        TASK_TEST(reshaping_leaves_its_input_alone),
        TASK_TEST(lists_sort_stably),
        TASK_TEST(equality_ignores_only_the_order_of_keys),
        TASK_TEST(a_copy_outlives_the_arena_of_its_original),
        TASK_TEST(writers_refuse_an_arena_that_has_run_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
