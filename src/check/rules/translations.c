/* English is the measure, because a run falls back on it. */
#include "check/rules/translations.h"

#include "base/text/path.h"

#define LOCALE_LIST "_manifest"

static const gt_rule unknown_key = {"I18N_KEY_UNKNOWN", GT_RULE_ADVISES,
                                    "add the key to that file, with its text"};
static const gt_rule untranslated = {"I18N_TEXT_MISSING", GT_RULE_ADVISES,
                                     "translate each key of en.json"};
static const gt_rule missing_locale = {"I18N_LOCALE_MISSING", GT_RULE_ADVISES,
                                       "add its file, or take it off the list"};
static const gt_rule unlisted_locale = {"I18N_LOCALE_UNLISTED", GT_RULE_ADVISES,
                                        "add it to the list"};

static void compare(const gt_subject *subject, const gt_value *english, const char *locale,
                    const gt_asset *foreign)
{
    const char *first = NULL;
    size_t count = 0;
    GT_EACH_MEMBER (text, english)
        if (gt_value_text(text->value) && !gt_value_text(gt_get_str(foreign->value, text->key)) &&
            count++ == 0)
            first = text->key.data;
    if (count)
        gt_rule_report(
            subject, &untranslated, (gt_spot){foreign->file, gt_value_line(foreign->value)},
            "the locale \"%s\" has no text for \"%s\"%s", locale, first,
            count > 1 ? gt_format(subject->task->arena, " and %zu more", count - 1) : "");
}

/* A card's component gets English, and only those other locales that the list names. */
static gt_status check_list(const gt_asset_reader *reader, const gt_value *files)
{
    const gt_checker *checker = reader->checker;
    gt_asset list;
    GT_TRY(gt_asset_read(reader, gt_get_text(files, LOCALE_LIST), NULL, &list));
    gt_value *unlisted = gt_value_without(checker->arena, files, LOCALE_LIST);
    gt_value *listed = gt_new_map(checker->arena);
    const gt_value *locales =
        gt_value_type(list.value) == GT_LIST ? list.value : gt_get(list.value, "locales");
    GT_EACH_ITEM (locale, locales) {
        const char *name = gt_value_text(locale);
        gt_put(listed, name, locale);
        if (name && !gt_get(files, name))
            gt_rule_report(checker->subject, &missing_locale, (gt_spot){list.file, locale->line},
                           "the locale \"%s\" is listed, but there is no %s.json", name, name);
    }
    GT_EACH_MEMBER (file, locales ? unlisted : NULL)
        if (!gt_get_str(listed, file->key) && !gt_str_is(file->key, "en") &&
            !gt_str_is(file->key, "locales"))
            gt_rule_report(checker->subject, &unlisted_locale, (gt_spot){list.file, locales->line},
                           "the locale \"%s\" is not listed, so a card's component never gets it",
                           file->key.data);
    return GT_OK;
}

static gt_status check_locales(const gt_asset_reader *reader, const char *folder,
                               const gt_value *english)
{
    const gt_value *files = gt_json_assets_in(reader->checker, folder);
    GT_TRY(check_list(reader, files));
    GT_EACH_MEMBER (file, files) {
        gt_asset foreign;
        GT_TRY(gt_asset_read(reader, gt_value_text(file->value), NULL, &foreign));
        /* Other tools keep their list of the locales in locales.json. */
        if (foreign.value && !gt_str_is(file->key, LOCALE_LIST) && !gt_str_is(file->key, "locales"))
            compare(reader->checker->subject, english, file->key.data, &foreign);
    }
    return GT_OK;
}

gt_status gt_translations_read(const gt_asset_reader *reader, const char *path, gt_english *english)
{
    gt_arena *arena = reader->checker->arena;
    const char *name = gt_asset_name(arena, path);
    const bool is_folder = name && !gt_ends_with(name, ".json");
    english->name = is_folder ? gt_path_join(arena, name, "en.json") : name ? name : path;
    GT_TRY(gt_asset_read(reader, english->name, NULL, &english->asset));
    if (!is_folder || !gt_put_shared(reader->read, gt_str_of(name), gt_new_null(arena)))
        return GT_OK;
    return check_locales(reader, name, english->asset.value);
}

typedef struct card_texts {
    const gt_checker *checker;
    const gt_english *english;
    const char *file;
} card_texts;

/* Returns false after a finding that stands for all the card's keys. */
static bool check_key(const card_texts *self, const gt_value *text, const char *key)
{
    const gt_asset *english = &self->english->asset;
    gt_spot spot = {self->file, text->line};
    if (gt_get_text(english->value, key))
        return true;
    if (english->value)
        spot.nearest = gt_checker_nearest(self->checker, english->value, key);
    gt_rule_report(self->checker->subject, &unknown_key, spot,
                   "the card asks for \"%s\", but %s %s", key, self->english->name,
                   english->value ? "has no such text" : "is missing");
    return english->value;
}

static bool check_keys(const card_texts *self, const gt_value *value)
{
    static const char opening[] = "{{i18n:";
    for (size_t i = 0; i < gt_value_count(value); i++)
        if (!check_keys(self, gt_value_at(value, i)))
            return false;
    const char *rest = gt_value_text(value), *key;
    while (rest && (key = strstr(rest, opening)) && (rest = strstr(key, "}}"))) {
        key += strlen(opening);
        const gt_str trimmed = gt_str_trim((gt_str){key, (size_t)(rest - key)});
        if (!check_key(self, value, gt_arena_str(self->checker->arena, trimmed)))
            return false;
    }
    return true;
}

void gt_check_translated(const gt_checker *checker, const gt_english *english, const char *file,
                         const gt_value *card)
{
    if (english->asset.value || !english->asset.file) /* A broken file has its own finding. */
        check_keys(&(card_texts){checker, english, file}, card);
}
