/* An answer may be a secret, so no message here quotes one. */
#include "source/edit/asking.h"

#include <strings.h>

#include "base/text/text.h"
#include "value/codec/codec.h"

static const char *translate(const gt_asking *self, const gt_value *text)
{
    const char *key = gt_get_text(text, "key"), *fallback = gt_get_text(text, "fallback");
    const char *words = key ? gt_get_text(self->translations, key) : NULL;
    return words ? words : fallback ? fallback : key;
}

static const gt_value *read_bool(gt_arena *arena, const char *typed)
{
    static const char *const words[] = {"n", "y", "no", "yes", "false", "true", "0", "1"};
    for (size_t i = 0; i < GT_COUNT(words); i++)
        if (strcasecmp(typed, words[i]) == 0)
            return gt_new_bool(arena, i % 2);
    return NULL;
}

/* A choice is given by its position, or else by its value or its label. */
static const gt_value *read_choice(const gt_asking *self, const gt_value *options,
                                   const char *typed, const gt_value *as_json)
{
    uint64_t position = 0;
    if (gt_value_uint(as_json, &position) && position >= 1 && position <= gt_value_count(options))
        return gt_get(gt_value_at(options, position - 1), "value");
    GT_EACH_ITEM (option, options)
        if (gt_text_is(typed, gt_get_text(option, "value")) ||
            gt_text_is(typed, translate(self, gt_get(option, "label"))))
            return gt_get(option, "value");
    return NULL;
}

/* Returns NULL, and sets `*complaint`, if what was typed is not of the question's kind. */
static const gt_value *read_answer(const gt_asking *self, const gt_value *kind, const char *typed,
                                   const char **complaint)
{
    gt_arena *arena = self->task->arena;
    const char *type = gt_get_text(kind, "type");
    const gt_value *json = NULL;
    double number;
    const gt_task quiet = {self->task->context, arena};
    const gt_status parsed = gt_json_parse(&quiet, gt_str_of(typed), NULL, &json);
    if (parsed == GT_ERR_MEMORY)
        gt_arena_mark_failed(arena);
    if (parsed != GT_OK)
        json = NULL;
    if (gt_text_is(type, "bool")) {
        *complaint = "answer y or n";
        return read_bool(arena, typed);
    }
    if (gt_text_is(type, "choice")) {
        *complaint = "answer with one of the choices";
        return read_choice(self, gt_get(kind, "options"), typed, json);
    }
    if (gt_text_is(type, "number")) {
        *complaint = "answer with a number";
        return gt_value_float(json, &number) ? json : NULL;
    }
    if (gt_text_is(type, "inline_json")) {
        *complaint = "answer in JSON";
        return json;
    }
    *complaint = "answer in UTF-8";
    return gt_utf8_is_valid(gt_str_of(typed)) ? gt_new_text(arena, typed) : NULL;
}

/* `*answer` holds the default, or NULL, and keeps it if nothing is typed. */
static gt_status ask(const gt_asking *self, const gt_value *record, const gt_value **answer)
{
    const gt_task *task = self->task;
    const gt_qa_options *options = self->options;
    const gt_value *kind = gt_get(record, "kind");
    gt_value *choices = gt_new_list(task->arena);
    GT_EACH_ITEM (option, gt_get(kind, "options"))
        gt_push_text(choices, translate(self, gt_get(option, "label")));
    gt_question question = {
        .label = translate(self, gt_get(record, "label")),
        .help = translate(self, gt_get(record, "help")),
        .choices = choices,
        .may_be_empty = *answer || !gt_value_is_true(gt_get(record, "required")),
    };
    while (options->ask) {
        const char *typed = NULL;
        GT_TRY(gt_arena_check(task->arena, task->error));
        GT_TRY(options->ask(options->user, &question, &typed, task->error));
        if (gt_is_blank(typed) && question.may_be_empty)
            return GT_OK;
        question.complaint = "an answer is required";
        const gt_value *value =
            gt_is_blank(typed) ? NULL : read_answer(self, kind, typed, &question.complaint);
        if (value) {
            *answer = value;
            return GT_OK;
        }
    }
    if (question.may_be_empty)
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID, "the question \"%s\" needs an answer",
                           gt_get_text(record, "id")),
                   task->error, "put it in the answers file, or leave out --non-interactive");
}

gt_status gt_ask_questions(const gt_asking *asking, const gt_value *questions, gt_value *answers)
{
    const gt_qa_options *options = asking->options;
    const gt_value *list = gt_get(questions, "questions");
    if (options->introduce && gt_value_count(list) > 0)
        options->introduce(options->user, translate(asking, gt_get(questions, "title")),
                           translate(asking, gt_get(questions, "description")));
    GT_EACH_ITEM (question, list) {
        const char *id = gt_get_text(question, "id");
        const gt_value *answer = gt_get(question, "default");
        if (gt_get(answers, id))
            continue;
        if (!answer)
            answer = gt_get(gt_get(questions, "defaults"), id);
        GT_TRY(ask(asking, question, &answer));
        gt_put(answers, id, answer);
    }
    return GT_OK;
}
