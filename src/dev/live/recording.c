/* A test should be short enough to read, and should run the real nodes. So the plainest form is
 * tried first, and a fuller one only if that fails. */
#include "dev/live/recording.h"

#include "base/findings.h"
#include "base/io/new_folders.h"
#include "base/io/output.h"
#include "base/text/path.h"
#include "dev/conversation.h"
#include "host/ledger.h"
#include "source/folder.h"
#include "value/codec/codec.h"

enum {
    MOST_EXPECTATIONS = 8, /* of one turn */
    LONGEST_NAME = 100
};

typedef struct form {
    bool has_whole_inputs; /* as the host gives them, not only the text and the button's data */
    bool has_mocks;
} form;

static const gt_value *short_input(gt_arena *arena, const gt_value *sent, const gt_value *input)
{
    const gt_value *message = gt_get(input, "input"), *all = gt_get(message, "metadata");
    gt_value *brief = gt_new_map(arena), *metadata = gt_new_map(arena);
    gt_put(brief, "text", gt_get(message, "text"));
    GT_EACH_MEMBER (field, gt_get(sent, "value"))
        gt_put_str(metadata, field->key, gt_get_str(all, field->key));
    gt_put(metadata, "locale", gt_get(all, "locale"));
    gt_put_unless_empty(brief, "metadata", metadata);
    return brief;
}

/* A user reads the text under these keys, and a result or a reply that is only text. */
static bool leads_to_words(const char *pointer)
{
    static const char *const keys[] = {"text", "title", "reply", NULL};
    if (gt_text_in(gt_path_name(pointer), keys))
        return true;
    if (gt_starts_with(pointer, "/response"))
        pointer += strlen("/response");
    return !pointer[strspn(pointer, "/0123456789")];
}

/* It passes over keys that would need an escape in a pointer. */
static void expect_words(gt_arena *arena, const gt_value *value, const char *pointer,
                         gt_value *expect)
{
    const char *text = gt_value_text(value);
    const bool is_masked = text && (strstr(text, "***") || gt_text_is(text, GT_HIDDEN));
    if (text && leads_to_words(pointer) && !is_masked && gt_value_count(expect) < MOST_EXPECTATIONS)
        gt_put(expect, pointer, value);
    for (size_t i = 0; i < gt_value_count(value); i++) {
        const char *key = gt_value_key(value, i);
        if (!key || gt_is_id(key))
            expect_words(arena, gt_value_at(value, i),
                         key ? gt_format(arena, "%s/%s", pointer, key)
                             : gt_format(arena, "%s/%zu", pointer, i),
                         expect);
    }
}

/* A card's component needs nothing from outside, and mocking it would leave the card untested. */
static void mock_components(gt_arena *arena, const gt_value *flows, const gt_value *trace,
                            gt_value *mocks)
{
    GT_EACH_ITEM (step, gt_get(trace, "steps")) {
        const char *flow = gt_get_text(step, "flow"), *node = gt_get_text(step, "node");
        const gt_value *output = gt_get(step, "output");
        const gt_value *record = gt_get(gt_get(gt_get(flows, flow), "nodes"), node);
        if (gt_value_is_true(gt_get(record, "is_component")) && !gt_get(output, "renderedCard"))
            gt_put(mocks, gt_format(arena, "%s/%s", flow, node), output);
    }
}

static const gt_value *draft_test(gt_arena *arena, const gt_dialogue *dialogue,
                                  const gt_workbench *bench, form how)
{
    gt_value *test = gt_new_map(arena), *mocks = gt_new_map(arena), *turns = gt_new_list(arena);
    for (size_t i = 0; i < gt_value_count(dialogue->turns); i++) {
        const gt_value *taken = gt_value_at(dialogue->turns, i);
        const gt_value *trace = gt_value_at(dialogue->traces, i), *input = gt_get(trace, "input");
        gt_value *turn = gt_push_map(turns), *expect = gt_new_map(arena);
        gt_put(turn, "input",
               how.has_whole_inputs ? input : short_input(arena, gt_get(taken, "sent"), input));
        gt_put(turn, "status", gt_get(taken, "status"));
        expect_words(arena, gt_get(trace, "result"), "", expect);
        gt_put_unless_empty(turn, "expect", expect);
        if (how.has_mocks)
            mock_components(arena, gt_get(bench->outline, "flows"), trace, mocks);
    }
    gt_put_text(test, "flow", gt_dialogue_flow(dialogue, bench));
    gt_put_unless_empty(test, "mocks", mocks);
    gt_put(test, "turns", turns);
    return test;
}

/* Runs the very text that would be saved, in an empty state. */
static gt_status try_test(const gt_task *task, const gt_workbench *bench, gt_str yaml)
{
    gt_conversation talk = {task, bench->runtime, bench->app.manifest->id,
                            .reached = gt_new_map(task->arena),
                            .failures = gt_new_list(task->arena)};
    GT_EACH_MEMBER (flow, gt_get(bench->outline, "flows"))
        gt_put_map(talk.reached, flow->key.data);
    GT_TRY(gt_limit_check(task, GT_LIMIT_SOURCE_SIZE, yaml.size, NULL));
    GT_TRY(gt_yaml_parse(task, yaml, NULL, &talk.test));
    GT_AUTO(gt_dialogue) empty = {0};
    GT_TRY(gt_dialogue_begin(task, &empty, NULL, NULL));
    GT_AUTO(gt_ledger) ledger = {task, empty.storage, "test"};
    gt_ledger_begin(&ledger);
    GT_TRY(gt_conversation_run(&talk));
    const char *difference = gt_get_text(gt_value_at(talk.failures, 0), "message");
    return difference ? gt_fail(task->error, GT_ERR_INVALID, "%s", difference) : GT_OK;
}

static gt_status find_passing_test(const gt_task *task, const gt_dialogue *dialogue,
                                   const gt_workbench *bench, gt_str *yaml)
{
    static const form forms[] = {{false, false}, {true, false}, {false, true}, {true, true}};
    for (size_t i = 0; i < GT_COUNT(forms); i++) {
        GT_TRY(gt_yaml_encode(task, draft_test(task->arena, dialogue, bench, forms[i]), yaml));
        const gt_status status = try_test(task, bench, *yaml);
        if (status == GT_OK || gt_ends_the_call(status))
            return status;
    }
    gt_error_prefix(task->error, "the test would not pass");
    return gt_hint(gt_error_rekind(task->error, GT_ERR_INVALID), task->error,
                   "if the source has changed since that turn, replay the conversation first");
}

gt_status gt_recording_save(const gt_task *task, const gt_dialogue *dialogue,
                            const gt_workbench *bench, const char *name, const char **file)
{
    if (!name || !gt_is_id(name) || name[0] == '.' || strlen(name) > LONGEST_NAME)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "a test's name takes up to %d letters, digits, hyphens and underscores",
                       LONGEST_NAME);
    if (!gt_value_count(dialogue->turns))
        return gt_fail(task->error, GT_ERR_INVALID, "the conversation has no turns yet");
    *file = gt_format(task->arena, GT_TESTS_FOLDER "/%s" GT_TEST_ENDING, name);
    const char *path = gt_path_join(task->arena, bench->directory, *file);
    if (gt_file_lstat(path).kind != GT_FILE_MISSING)
        return gt_hint(gt_fail(task->error, GT_ERR_EXISTS, "%s exists already", *file), task->error,
                       "choose another name");
    gt_str yaml;
    GT_TRY(find_passing_test(task, dialogue, bench, &yaml));
    GT_AUTO(gt_new_folders) made = {0};
    gt_new_folders_note(&made, task->arena, path);
    return gt_file_write(task, path, yaml, GT_OUTPUT_EXCLUSIVE | GT_OUTPUT_PARENTS);
}
