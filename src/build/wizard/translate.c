/* Gathering the texts of a source's Adaptive Cards, and having another program translate them. */
#include "base/text/path.h"
#include "build/wizard/programs.h"
#include "build/wizard/wizard.h"
#include "value/codec/codec.h"

#define TRANSLATOR "greentic-i18n-translator"
#define CODE "WIZARD_NOT_TRANSLATED"

static const char *const text_fields[] = {
    "text",         "title", "placeholder",  "label", "altText",
    "errorMessage", "value", "fallbackText", "speak", NULL};
static const char *const nesting_fields[] = {"body", "actions",      "items", "columns", "inlines",
                                             "card", "inlineAction", "facts", "choices", NULL};

typedef struct gathering {
    gt_arena *arena;
    const char *card; /* its id, as keys spell it */
    gt_value *texts;  /* by key */
} gathering;

/* A template, or a text that names a translation already, is no prose. */
static bool is_prose(gt_arena *arena, const gt_value *value)
{
    const char *text = gt_arena_str(arena, gt_str_trim(gt_value_str(value)));
    return *text && !strstr(text, "$t(") && !strstr(text, "$tp(") &&
           !(gt_starts_with(text, "{{") && gt_ends_with(text, "}}")) &&
           !(gt_starts_with(text, "${") && gt_ends_with(text, "}"));
}

/* A key is card.<id>.<place>.<field>, with a place such as body_0_items_2. The `value` of an input
 * or a choice is data. */
static void gather(const gathering *self, const gt_value *element, const char *place,
                   bool is_choice)
{
    size_t position = 0;
    GT_EACH_ITEM (item, element)
        gather(self, item, gt_format(self->arena, "%s_%zu", place, position++), is_choice);
    const bool holds_data = is_choice || gt_starts_with(gt_get_text(element, "type"), "Input.");
    GT_EACH_MEMBER (member, element) {
        const char *field = member->key.data;
        if (gt_text_in(field, nesting_fields))
            gather(self, member->value,
                   gt_format(self->arena, "%s%s%s", place, *place ? "_" : "", field),
                   gt_text_is(field, "choices"));
        else if (gt_text_in(field, text_fields) && is_prose(self->arena, member->value) &&
                 !(holds_data && gt_text_is(field, "value")))
            gt_put(self->texts,
                   gt_format(self->arena, "card.%s.%s%s%s", self->card, place, *place ? "." : "",
                             field),
                   member->value);
    }
}

static const char *card_id(gt_arena *arena, const gt_value *card, const char *name)
{
    const gt_value *given = gt_get(gt_get(card, "greentic"), "cardId");
    const gt_str id =
        gt_value_text(given) ? gt_value_str(given) : (gt_str){name, strlen(name) - strlen(".json")};
    GT_AUTO(gt_buffer) key = {0};
    for (size_t i = 0; i < id.size; i++) {
        const char c = gt_to_lower(id.data[i]);
        gt_buffer_add_byte(&key, gt_is_letter(c) || gt_is_digit(c) || (c & 0x80) ? c : '_');
    }
    return gt_buffer_keep(&key, arena).data;
}

static gt_status gather_cards(gt_draft *draft, gt_value *texts)
{
    const gt_task *task = draft->task;
    GT_TRY(gt_draft_scan(draft, "assets/cards"));
    GT_EACH_DRAFT_FILE (file, draft) {
        const char *name = file->item.name;
        if (file->kind != GT_FILE_REGULAR || !gt_ends_with(name, ".json"))
            continue;
        const gt_value *card = NULL;
        const gt_status status = gt_document_load(task, gt_draft_path(draft, name), &card);
        if (status == GT_ERR_INVALID)
            gt_warn(task, CODE, gt_draft_path(draft, name), 0, "this is not JSON");
        else
            GT_TRY(status);
        if (gt_text_is(gt_get_text(card, "type"), "AdaptiveCard") || gt_get(card, "body") ||
            gt_get(card, "actions"))
            gather(&(gathering){task->arena, card_id(task->arena, card, gt_path_name(name)), texts},
                   card, "", false);
    }
    return GT_OK;
}

static gt_status write_json(gt_wizard_run *run, const char *name, const gt_value *value)
{
    gt_str json = {0};
    GT_TRY(gt_json_encode(run->task, value, GT_JSON_PRETTY | GT_JSON_SORTED, &json));
    return gt_draft_write(run->rounds.draft, name, json);
}

/* Its failure shows in a missing translation. */
static gt_status attempt(gt_wizard_run *run, const gt_value *command)
{
    return gt_wizard_run_program(run, command, run->scratch, true);
}

/* The translator works only inside a git repository, and writes beside the English file. */
static gt_status translate(gt_wizard_run *run, const char *translator, gt_value *locales)
{
    const gt_task *task = run->task;
    const char *folder = gt_future_path(task, gt_draft_path(run->rounds.draft, "assets/i18n"));
    GT_TRY(attempt(run, GT_COMMAND(task->arena, "git", "init", "--quiet")));
    GT_EACH_ITEM (item, gt_get(run->answers, "langs")) {
        const char *language = gt_value_text(item);
        const char *path = gt_format(task->arena, "%s/%s.json", folder, language);
        if (!gt_is_file(path))
            GT_TRY(
                attempt(run, GT_COMMAND(task->arena, translator, "translate", "--langs", language,
                                        "--en", gt_path_join(task->arena, folder, "en.json"),
                                        "--auth-mode", "auto")));
        if (gt_is_file(path))
            gt_push(locales, item);
        else
            gt_warn(task, CODE, path, 0, TRANSLATOR " did not write this file");
    }
    return GT_OK;
}

gt_status gt_wizard_translate(gt_wizard_run *run)
{
    const gt_task *task = run->task;
    if (gt_value_count(gt_get(run->answers, "langs")) == 0)
        return GT_OK;
    const char *translator = gt_delegate_find(task, TRANSLATOR);
    gt_value *texts = gt_new_map(task->arena), *locales = gt_new_list(task->arena);
    if (translator)
        GT_TRY(gather_cards(run->rounds.draft, texts));
    if (gt_value_count(texts) == 0) {
        gt_warn(task, CODE, NULL, 0, "nothing is translated: %s",
                translator ? "no card in assets/cards/ has a text"
                           : TRANSLATOR " is not installed");
        return GT_OK;
    }
    GT_TRY(write_json(run, "assets/i18n/en.json", texts));
    gt_push_text(locales, "en");
    GT_TRY(translate(run, translator, locales));
    return write_json(run, "assets/i18n/_manifest.json", gt_text_set(task->arena, locales));
}
