/* The parts of a turn that need no server: replies, the log, and the patterns of routes. */
#include "documents.h"
#include "host/log.h"
#include "host/replies.h"
#include "host/web/pattern.h"

TEST(outputs_become_replies)
{
    static const char *const cases[][2] = {
        {"hi", "[{text: hi}]"},
        {"{type: text, text: hi}", "[{text: hi}]"},
        {"{type: adaptive_card, card: {a: 1}, text: hi}", "[{card: {a: 1}}]"},
        {"{renderedCard: {a: 1}, entities: [e]}", "[{card: {a: 1}, extensions: {entities: [e]}}]"},
        {"[a, {messages: [b, a]}, {events: [{reply: c}]}]", "[{text: a}, {text: b}, {text: c}]"},
        {"{message: {session_id: other, to: [x], text: hi}}", "[{text: hi}]"},
        {"{message: {metadata: {adaptive_card: '{\"a\":1}'}}}", "[{card: {a: 1}}]"},
        {"{result: {content: [{text: a}, {text: b}]}, text: c}", "[{text: \"a\\nb\"}]"},
        {"{result: {structured_content: 7}}", "[{text: '7'}]"},
        {"{payload: {text: a}, text: b}", "[{text: a}]"},
        {"{channelData: {a: 1}}", "[{extensions: {channel_data: {a: 1}}}]"},
        {"{ok: true, text: ' ', events: [{id: 1}], message: saved}", "[]"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_string_equal(to_json(gt_replies_in(test_task.arena, from_yaml(cases[i][0]))),
                            to_json(from_yaml(cases[i][1])));
    const gt_value *failure = from_yaml("{metadata: {error_kind: a, error_message: b}}");
    assert_true(gt_value_equal(gt_replies_in(test_task.arena, failure),
                               gt_replies_apology(test_task.arena)));
}

TEST(a_cause_loses_what_it_quotes)
{
    const gt_value *hidden = from_yaml("[fail, {a: \"my pin is 1234\\nand my name is Ada\"}, ab]");
    static const char *const cases[][2] = {
        {"\"fail\" failed in a tab", "\"****\" failed in a tab"},
        {"got: my pin is 1234\\nand my name", "got: **************\\n***********"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_string_equal(gt_log_redact(test_task.arena, cases[i][0], hidden), cases[i][1]);
}

static void keep_line(void *kept, gt_severity severity, const char *line)
{
    (void)severity;
    *(const char **)kept = gt_arena_text(test_task.arena, line);
}

TEST(a_value_cannot_forge_a_field_or_a_line)
{
    const char *line = NULL;
    gt_log log = {keep_line, (void *)&line, .lock = PTHREAD_MUTEX_INITIALIZER};
    gt_log_event(&log, GT_SEVERITY_ERROR, "odd", from_yaml("{a: plain, b: \"x=1\\n\\e\", c: 3}"));
    assert_true(gt_ends_with(line, "Z error odd a=plain b=\"x=1\\n\\u001b\" c=3"));
}

TEST(paths_match_patterns)
{
    static const char *const cases[][3] = {
        {"/a/{x}", "/a/b/", "{x: b}"},
        {"/a/{x}", "/a/", NULL},
        {"/a/{x}", "/a/b/c", NULL},
        {"/a/{x}/c", "/a//c", NULL},
        {"/a", "/ab", NULL},
        {"/a/{x?}/{y?}", "/a/b", "{x: b}"},
        {"/a/{rest*}", "/a", "{rest: ''}"},
        {"/{t}/{*rest}", "/a%2Fb/c/d", "{t: a%2Fb, rest: c/d}"},
        {"a", "/", NULL},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        const gt_value *found = gt_pattern_match(test_task.arena, cases[i][0], cases[i][1]);
        if (cases[i][2])
            assert_string_equal(to_json(found), to_json(from_yaml(cases[i][2])));
        else
            assert_null(found);
    }
    assert_string_equal(to_json(gt_query_parse(test_task.arena, "a=b+c%21&&d&%zz=%00%4")),
                        to_json(from_yaml("[[a, b c!], [d, ''], ['%zz', '%00%4']]")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(outputs_become_replies),
        TASK_TEST(a_cause_loses_what_it_quotes),
        TASK_TEST(a_value_cannot_forge_a_field_or_a_line),
        TASK_TEST(paths_match_patterns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
