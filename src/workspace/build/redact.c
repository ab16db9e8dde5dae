/* Takes the answers to secret questions out of setup state, wherever it keeps them. */
#include "workspace/build/redact.h"

#include "value/codec/codec.h"

bool gt_is_setup_state(const char *name)
{
    return gt_starts_with(name, "state/setup/") && gt_ends_with(name, ".json");
}

/* Also fills `secrets`, a map whose keys are the ids of the secret questions. */
static const gt_value *redact_form(gt_arena *arena, const gt_value *form, gt_value *secrets)
{
    gt_value *questions = gt_new_list(arena);
    GT_EACH_ITEM (question, gt_get(form, "questions")) {
        if (!gt_value_is_true(gt_get(question, "secret"))) {
            gt_push(questions, question);
            continue;
        }
        if (gt_get_text(question, "id"))
            gt_put_shared(secrets, gt_value_str(gt_get(question, "id")), question);
        const bool has_default = !gt_value_is_none(gt_get(question, "default_value"));
        gt_push(questions,
                has_default ? gt_value_without(arena, question, "default_value") : question);
    }
    if (gt_value_count(questions) == 0)
        return form;
    gt_value *redacted = gt_value_clone(arena, form);
    gt_put(redacted, "questions", questions);
    return redacted;
}

static const gt_value *redact_answers(gt_arena *arena, const gt_value *answers,
                                      const gt_value *secrets)
{
    if (gt_value_type(answers) != GT_MAP)
        return answers;
    gt_value *kept = gt_new_map(arena);
    GT_EACH_MEMBER (answer, answers)
        if (!gt_get_str(secrets, answer->key))
            gt_put_shared(kept, answer->key, answer->value);
    return kept;
}

gt_status gt_redact_setup_state(const gt_task *task, const char *file, gt_str *text)
{
    static const char *const answers[] = {"normalized_answers", "non_secret_config"};
    gt_arena *arena = task->arena;
    const gt_value *state = NULL;
    const gt_status parsed = gt_json_parse(task, *text, file, &state);
    /* The parser's own message may quote what it found. */
    if (parsed == GT_ERR_INVALID)
        return gt_fail_at(task->error, GT_ERR_INVALID, file, task->error ? task->error->line : 0,
                          "not valid JSON, so its secrets cannot be told from the rest");
    if (parsed != GT_OK || gt_value_type(state) != GT_MAP)
        return parsed;

    gt_value *secrets = gt_new_map(arena);
    gt_value *redacted = gt_value_without(arena, state, "secret_values");
    gt_put(redacted, "form", redact_form(arena, gt_get(state, "form"), secrets));
    for (size_t i = 0; i < GT_COUNT(answers); i++)
        gt_put(redacted, answers[i], redact_answers(arena, gt_get(state, answers[i]), secrets));
    GT_TRY(gt_arena_check(arena, task->error));
    if (gt_value_equal(state, redacted))
        return GT_OK;
    return gt_json_encode(task, redacted, GT_JSON_PRETTY | GT_JSON_SORTED | GT_JSON_NEWLINE, text);
}
