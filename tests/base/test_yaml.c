/* YAML: what scalars mean, aliases and their limits, faults, and the exact text that is written. */
#include "documents.h"
#include "value/yaml/yaml_quick.h"

static const gt_value *parsed;

static gt_status parse(const char *text)
{
    return gt_yaml_parse(&test_task, gt_str_of(text), "test.yaml", &parsed);
}

static const char *to_yaml(const gt_value *value)
{
    gt_str text = {0};
    assert_ok(gt_yaml_encode(&test_task, value, &text));
    return text.data;
}

#define assert_reads_as(yaml, json) assert_string_equal(to_json(from_yaml(yaml)), json)

TEST(plain_scalars_follow_yaml_1_2)
{
    assert_reads_as("[~, NULL, .inf, -.Inf, .nan, tRuE, False]",
                    "[null,null,null,null,null,true,false]");
    assert_reads_as("[+1, -0, -0x1f, 0o17, 0b11]", "[1,0,-31,15,3]");
    assert_reads_as("[01.5, 1e3, .5, 5., !!float 1]", "[1.5,1000.0,0.5,5.0,1.0]");
    static const char *const texts[] = {
        "no",         "on",   "010",  "-007",  "1_000",
        "2020-01-01", "nULL", "0X1F", "0x",    "1e",
        "1e999",      ".",    "inf",  "1.2.3", "0x1234567890123456789012345678901234567890"};
    for (size_t i = 0; i < GT_COUNT(texts); i++)
        assert_true(gt_text_is(gt_value_text(from_yaml(texts[i])), texts[i]));
    assert_reads_as("[!!str 1, '2', !!int '3']", "[\"1\",\"2\",3]");
    assert_reads_as("# nothing\n", "null");
    assert_reads_as("---\r\na: b\tc\r\nd: |\r\n  e\r\n", "{\"a\":\"b\\tc\",\"d\":\"e\\n\"}");
}

TEST(aliases_and_merges)
{
    assert_reads_as("[&a 1, &a [&a 2], *a]", "[1,[2],2]");
    assert_reads_as("[&a {x: 1, y: 1}, {<<: [*a, {x: 2, z: 2}], y: 0}]",
                    "[{\"x\":1,\"y\":1},{\"y\":0,\"x\":1,\"z\":2}]");
}

TEST(faults_have_line_and_cause)
{
    static const char *const faults[][2] = {
        {"a:\n\tb: 1\n", "a tab is used as indentation"},
        {"a: 1\n\tb: 1\n", "a tab is used as indentation"},
        {"a: 1\na: 2\n", "duplicate key \"a\"; the first is on line 1"},
        {"a: 1\n200: x\n", "a key must be text, not a number"},
        {"a: 1\nb: {{x}}\n", "a key must be text, not a map"},
        {"a: 1\nb: !x 1\n", "the tag \"!x\""},
        {"a: 1\nb: !!int x\n", "does not fit text"},
        {"a: 1\n---\nb: 1\n", "second YAML document"},
        {"a: 1\nb: 18446744073709551616\n", "64 bits"},
        {"a: 1\nb: *c\n", "no anchor"},
        {"a: &a\n- *a\n", "inside its own anchor"},
        {"a: 1\n<<: 2\n", "<< merges a map"},
        {"a: 1\nb: \x01\n", "control characters"},
        {"a: 1\nb: c: d\n", "not allowed"},
    };
    for (size_t i = 0; i < GT_COUNT(faults); i++)
        assert_fails(parse(faults[i][0]), GT_ERR_INVALID, 2, faults[i][1]);
}

TEST(aliases_count_as_copies)
{
    uint64_t *limits = test_task.context.limits;
    const char *text = "- &a [1, 2]\n- &b [*a, *a]\n- *b\n";
    limits[GT_LIMIT_ALIAS_NODES] = 13;
    limits[GT_LIMIT_DEPTH] = 3;
    assert_ok(parse(text));
    assert_fails(parse("- &a [[1]]\n- [*a]\n"), GT_ERR_LIMIT, 2, "--max-depth");
    assert_fails(parse("- - - - 1\n"), GT_ERR_LIMIT, 1, "--max-depth");
    limits[GT_LIMIT_ALIAS_NODES] = 12;
    assert_fails(parse(text), GT_ERR_LIMIT, 3, "--max-alias-nodes");
    limits[GT_LIMIT_DOCUMENT_SIZE] = 40;
    assert_fails(parse("[&a long-enough-text, *a, *a]"), GT_ERR_LIMIT, 1, "--max-document-size");
}

TEST(written_text_is_stable)
{
    static const char text[] = "plain: yes \U0001F600\n"
                               "quoted:\n- ''\n- '007'\n- '1.5'\n- 'a: b'\n- '''a'\n- \"a\\tb\"\n"
                               "blocks:\n- |\n  a\n\n  b\n- |2-\n   a\n  b\n- |+\n  a\n\n"
                               "nested:\n- - 1.0e+16\n  - []\n- a:\n    b: {}\n  c: null\n"
                               "? |-\n  two\n  lines\n: - 1\n  - 2\n";
    assert_string_equal(to_yaml(from_yaml(text)), text);
}

TEST(random_documents_come_back)
{
    for (int round = 0; round < 3000; round++) {
        const gt_value *document = random_document(3);
        const char *text = to_yaml(document);
        if (parse(text) != GT_OK || !gt_value_equal(document, parsed))
            fail_msg("%s", text);
    }
}

static bool same_lines(const gt_value *a, const gt_value *b)
{
    for (size_t i = 0; i < gt_value_count(a); i++)
        if (!same_lines(gt_value_at(a, i), gt_value_at(b, i)))
            return false;
    return a->line == b->line;
}

static const char *random_lines(void)
{
    static const char *const starts[] = {"", "", "", " ", "  ", "  ", "    ", "- ", "- ", "  - "};
    static const char *const pieces[] = {
        "a: ",    "b: ",    "c:", "d:", "e: ", "\"f\": ", "'g':",   "x",  "y z", "1",   "1.5", "~",
        "-",      "- ",     " ",  ":",  "#",   " # c",    "[",      "]",  "{",   "}",   ", ",  ",",
        "[a, b]", "{k: v}", "[]", "'",  "\"",  "'s'",     "\"\"",   "\\", "?",   "---", "...", "&",
        "*",      "!",      "|",  "<<", "%",   "\u00E9",  "\u2028",
    };
    gt_buffer text = {0};
    for (uint64_t lines = 1 + random_bits() % 4; lines; lines--) {
        gt_buffer_add_text(&text, RANDOM_OF(starts));
        if (random_bits() % 3)
            gt_buffer_add_text(&text, pieces[random_bits() % 7]);
        for (uint64_t count = random_bits() % 8 ? random_bits() % 3 : 5; count; count--)
            gt_buffer_add_text(&text, RANDOM_OF(pieces));
        gt_buffer_add_byte(&text, '\n');
    }
    return gt_buffer_keep(&text, test_task.arena).data;
}

TEST(the_short_cut_agrees_with_libyaml)
{
    enum {
        ROUNDS = 40000
    };
    unsigned taken = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const gt_str text = gt_str_of(round % 16 ? random_lines() : to_yaml(random_document(2)));
        const gt_value *quick = gt_yaml_parse_quickly(&test_task, text);
        taken += quick != NULL;
        if (quick && (gt_yaml_parse_fully(&test_task, text, NULL, &parsed) != GT_OK ||
                      strcmp(to_json(quick), to_json(parsed)) != 0 || !same_lines(quick, parsed)))
            fail_msg("%s", text.data);
    }
    assert_true(taken > ROUNDS / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(plain_scalars_follow_yaml_1_2),
        TASK_TEST(aliases_and_merges),
        TASK_TEST(faults_have_line_and_cause),
        TASK_TEST(aliases_count_as_copies),
        TASK_TEST(written_text_is_stable),
        TASK_TEST(random_documents_come_back),
        TASK_TEST(the_short_cut_agrees_with_libyaml),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
