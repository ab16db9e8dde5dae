/* CBOR, against the examples of RFC 8949 and against input that lies. */
#include <math.h>

#include "documents.h"
#include "value/codec/cbor_stream.h"

static gt_str from_hex(const char *hex)
{
    const size_t size = strlen(hex) / 2;
    char *bytes = gt_arena_bytes(test_task.arena, size);
    assert_true(gt_hex_decode(gt_str_of(hex), bytes, size));
    return (gt_str){bytes, size};
}

static const char *to_hex(const gt_value *value, gt_cbor_order order)
{
    gt_str bytes = {0};
    assert_ok(gt_cbor_encode(&test_task, value, order, &bytes));
    return gt_hex_encode(bytes.data, bytes.size, gt_arena_bytes(test_task.arena, 2 * bytes.size));
}

static const gt_value *parsed;

static gt_status parse(const char *hex)
{
    return gt_cbor_parse(&test_task, from_hex(hex), "test.cbor", &parsed);
}

TEST(known_examples_go_both_ways)
{
    static const char *const examples[][2] = {
        {"23", "17"},
        {"24", "1818"},
        {"256", "190100"},
        {"1000000", "1a000f4240"},
        {"18446744073709551615", "1bffffffffffffffff"},
        {"-1000", "3903e7"},
        {"-9223372036854775808", "3b7fffffffffffffff"},
        {"-0.0", "f98000"},
        {"1.0", "f93c00"},
        {"1.1", "fb3ff199999999999a"},
        {"65504.0", "f97bff"},
        {"100000.0", "fa47c35000"},
        {"1.0e+300", "fb7e37e43c8800759c"},
        {"5.960464477539063e-8", "f90001"},
        {"0.00006103515625", "f90400"},
        {"\"\u00FC\"", "62c3bc"},
        {"[false, true, null]", "83f4f5f6"},
        {"{a: 1, b: [2, 3]}", "a26161016162820203"},
    };
    for (size_t i = 0; i < GT_COUNT(examples); i++) {
        assert_string_equal(to_hex(from_yaml(examples[i][0]), GT_CBOR_AS_IS), examples[i][1]);
        assert_ok(parse(examples[i][1]));
        assert_string_equal(to_json(parsed), to_json(from_yaml(examples[i][0])));
    }
}

TEST(every_half_is_written_as_itself)
{
    for (unsigned bits = 0; bits <= UINT16_MAX; bits++) {
        const char half[] = {(char)0xF9, (char)(bits >> 8), (char)bits};
        gt_cbor_reader reader = gt_cbor_begin(&test_task, (gt_str){half, 3}, NULL);
        gt_cbor_item item;
        assert_ok(gt_cbor_expect(&reader, GT_CBOR_FLOAT, &item));
        GT_AUTO(gt_buffer) out = {0};
        gt_cbor_add_float(&out, item.real);
        assert_memory_equal(out.data, isnan(item.real) ? "\xF9\x7E" : half, 3);
    }
}

TEST(only_canonical_form_reorders_and_gives_lengths)
{
    assert_ok(parse("bf626161016162"
                    "9f02ff"
                    "ff"));
    assert_string_equal(to_hex(parsed, GT_CBOR_AS_IS), "bf6261610161629f02ffff");
    assert_string_equal(to_hex(parsed, GT_CBOR_CANONICAL), "a26162810262616101");
}

TEST(tags_pieces_and_long_heads_are_read)
{
    assert_ok(parse("d9d9f7847f61616162ff5f4101ff190001f7"));
    assert_string_equal(to_json(parsed), "[\"ab\",[1],1,null]");
}

TEST(faults_are_named)
{
    static const char *const faults[][2] = {
        {"", "cut short"},
        {"0000", "after its end"},
        {"ff", "malformed"},
        {"1c", "malformed"},
        {"1f", "malformed"},
        {"bf6161ff", "malformed"},
        {"61ff", "not UTF-8"},
        {"7f4161ff", "another kind"},
        {"e0", "simple value"},
        {"a10102", "expected text"},
        {"a2616101616102", "duplicate key \"a\""},
        {"3b8000000000000000", "64 bits"},
        {"9bffffffffffffffff", "cut short"},
        {"7bffffffffffffffff", "cut short"},
        {"868584838200000000", "more items than"},
    };
    for (size_t i = 0; i < GT_COUNT(faults); i++)
        assert_fails(parse(faults[i][0]), GT_ERR_INVALID, 0, faults[i][1]);
}

TEST(depth_is_limited_whatever_the_setting)
{
    assert_ok(parse(gt_format(test_task.arena, "%s00", repeated("81", 128))));
    gt_str bytes;
    const gt_value *deeper = gt_new_pair(test_task.arena, GT_STR("a"), parsed);
    assert_int_equal(gt_cbor_encode(&test_task, deeper, GT_CBOR_AS_IS, &bytes), GT_ERR_LIMIT);
    assert_fails(parse(gt_format(test_task.arena, "%s00", repeated("81", 129))), GT_ERR_LIMIT, 0,
                 "--max-depth");
    test_task.context.limits[GT_LIMIT_DEPTH] = UINT64_MAX;
    assert_fails(parse(repeated("9f", 100000)), GT_ERR_LIMIT, 0, "1000 levels");
    gt_cbor_reader reader = gt_cbor_begin(&test_task, from_hex(repeated("9f", 100000)), NULL);
    assert_int_equal(gt_cbor_skip(&reader), GT_ERR_LIMIT);
}

TEST(tiny_values_cannot_fill_memory)
{
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 2 << 20;
    assert_fails(parse(gt_format(test_task.arena, "9a00100001%s", repeated("00", 0x100001))),
                 GT_ERR_LIMIT, 0, "values in a document");
}

TEST(repeated_members_are_shared)
{
    const gt_value *list = from_yaml("[{a: [1], b: 2}, {a: [1], b: 24}, {a: [1, 1], c: 24}]");
    assert_ok(parse(to_hex(list, GT_CBOR_AS_IS)));
    assert_true(gt_value_equal(list, parsed));
    assert_ptr_equal(gt_get(gt_value_at(parsed, 0), "a"), gt_get(gt_value_at(parsed, 1), "a"));
}

TEST(repeated_members_are_checked_and_paid_for)
{
    /* [{x: 1, a: 1}, {a: 1, a: 1}] */
    assert_fails(parse("82a2617801616101a2616101616101"), GT_ERR_INVALID, 0, "duplicate key");
    assert_fails(parse("82a161611818a1616118"), GT_ERR_INVALID, 0, "cut short");

    /* {a: [[]]} at each depth in turn, of which some share a slot. */
    test_task.context.limits[GT_LIMIT_DEPTH] = 500;
    assert_ok(parse(gt_format(test_task.arena, "%s00", repeated("82a161618180", 497))));
    assert_fails(parse(gt_format(test_task.arena, "%s00", repeated("82a161618180", 498))),
                 GT_ERR_LIMIT, 0, "--max-depth");

    /* 1024 times {a: [1024 zeros]} */
    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = 2 << 20;
    const char *record = gt_format(test_task.arena, "a16161990400%s", repeated("00", 1024));
    assert_fails(parse(gt_format(test_task.arena, "990400%s", repeated(record, 1024))),
                 GT_ERR_LIMIT, 0, "values in a document");
}

TEST(random_documents_come_back_and_their_prefixes_do_not)
{
    for (int round = 0; round < 500; round++) {
        const gt_value *document = random_document(3);
        gt_str bytes = from_hex(to_hex(document, GT_CBOR_CANONICAL));
        assert_ok(gt_cbor_parse(&test_task, bytes, NULL, &parsed));
        assert_true(gt_value_equal(document, parsed));
        gt_cbor_reader reader = gt_cbor_begin(&test_task, bytes, NULL);
        assert_ok(gt_cbor_skip(&reader));
        assert_ok(gt_cbor_end(&reader));
        bytes.size = random_bits() % bytes.size;
        assert_fails(gt_cbor_parse(&test_task, bytes, NULL, &parsed), GT_ERR_INVALID, 0, "short");
    }
}

TEST(a_document_in_parts_is_written_and_paid_for_as_a_whole)
{
    const gt_value *whole = from_yaml("{zz: 1, list: [{bb: [1], a: 2}, x], y: 3}");
    const gt_value *frame = from_yaml("{zz: 1, list: [], y: 3}");
    gt_cbor_part parts[2];
    const gt_cbor_filling filling = {gt_get(frame, "list"), parts, GT_COUNT(parts)};
    gt_str found, expected;
    for (gt_cbor_order order = GT_CBOR_AS_IS; order <= GT_CBOR_CANONICAL; order++) {
        for (size_t i = 0; i < GT_COUNT(parts); i++)
            assert_ok(gt_cbor_encode_part(&test_task, gt_value_at(gt_get(whole, "list"), i), order,
                                          3, &parts[i]));
        assert_ok(gt_cbor_encode_filled(&test_task, frame, order, filling, &found));
        assert_ok(gt_cbor_encode(&test_task, whole, order, &expected));
        assert_true(gt_str_equal(found, expected));
    }
    assert_int_equal(parts[0].values, 3);

    test_task.context.limits[GT_LIMIT_DOCUMENT_SIZE] = expected.size - 1;
    assert_fails(gt_cbor_encode_filled(&test_task, frame, GT_CBOR_AS_IS, filling, &found),
                 GT_ERR_LIMIT, 0, "bytes");
    parts[1].values = 1 << 20;
    assert_fails(gt_cbor_encode_filled(&test_task, frame, GT_CBOR_AS_IS, filling, &found),
                 GT_ERR_LIMIT, 0, "values");
    test_task.context.limits[GT_LIMIT_DEPTH] = 3;
    assert_fails(gt_cbor_encode_part(&test_task, frame, GT_CBOR_AS_IS, 3, parts), GT_ERR_LIMIT, 0,
                 "nesting");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(known_examples_go_both_ways),
        TASK_TEST(every_half_is_written_as_itself),
        TASK_TEST(only_canonical_form_reorders_and_gives_lengths),
        TASK_TEST(tags_pieces_and_long_heads_are_read),
        TASK_TEST(faults_are_named),
        TASK_TEST(depth_is_limited_whatever_the_setting),
        TASK_TEST(tiny_values_cannot_fill_memory),
        TASK_TEST(repeated_members_are_shared),
        TASK_TEST(repeated_members_are_checked_and_paid_for),
        TASK_TEST(a_document_in_parts_is_written_and_paid_for_as_a_whole),
        TASK_TEST(random_documents_come_back_and_their_prefixes_do_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
