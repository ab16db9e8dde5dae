/* A card's button may name another card. That card is then the reply, and no node runs. */
#include "runtime/flow/navigation.h"

#include "base/buffer.h"
#include "flow/expression/lookup.h"
#include "runtime/flow/arguments.h"
#include "runtime/flow/message.h"

#define ENGLISH "en"

typedef struct rewriter rewriter;
struct rewriter {
    gt_meter *meter;
    const gt_value *words;    /* The texts are looked up in this map. */
    const gt_value *metadata; /* NULL while a finished card is translated */
    gt_status (*rewrite_text)(const rewriter *self, const gt_value **text);
};

/* Gives what a placeholder stands for. `whole` is the placeholder with its brackets. */
typedef gt_str (*filler)(const rewriter *self, gt_str key, gt_str whole);

static gt_str fill_translation(const rewriter *self, gt_str key, gt_str whole)
{
    (void)whole;
    const gt_value *word = gt_get_str(self->words, gt_str_trim(key));
    return gt_value_type(word) == GT_TEXT ? gt_value_str(word) : gt_str_trim(key);
}

static gt_str fill_field(const rewriter *self, gt_str key, gt_str whole)
{
    gt_str text;
    if (gt_scalar_text(self->meter->task->arena, gt_get_str(self->metadata, key), &text))
        return text;
    return gt_str_starts_with(key, "prefill_") ? GT_STR("") : whole;
}

/* What is filled in is not searched again, so a user's text stays text. */
static gt_status fill(const rewriter *self, const char *opening, const char *closing,
                      filler value_of, gt_str *text)
{
    GT_AUTO(gt_buffer) filled = {0};
    gt_str rest = *text;
    for (const char *start; (start = memmem(rest.data, rest.size, opening, strlen(opening)));) {
        const size_t before = (size_t)(start - rest.data);
        gt_str key = gt_str_skip(rest, before + strlen(opening));
        const char *end = memmem(key.data, key.size, closing, strlen(closing));
        if (!end)
            break;
        key.size = (size_t)(end - key.data);
        const gt_str whole = {start, strlen(opening) + key.size + strlen(closing)};
        const gt_str value = value_of(self, key, whole);
        GT_TRY(gt_meter_spend(self->meter, GT_METER_UNIT + value.size));
        gt_buffer_add(&filled, rest.data, before);
        gt_buffer_add(&filled, value.data, value.size);
        rest = gt_str_skip(rest, before + whole.size);
    }
    gt_buffer_add(&filled, rest.data, rest.size);
    *text = gt_buffer_keep(&filled, self->meter->task->arena);
    return gt_arena_check(self->meter->task->arena, self->meter->task->error);
}

static gt_status fill_placeholders(const rewriter *self, const gt_value **text)
{
    gt_str filled = gt_value_str(*text);
    GT_TRY(fill(self, "{{i18n:", "}}", fill_translation, &filled));
    GT_TRY(fill(self, "${", "}", fill_field, &filled));
    *text = gt_new_str(self->meter->task->arena, filled);
    return GT_OK;
}

static gt_status swap_for_translation(const rewriter *self, const gt_value **text)
{
    const gt_value *translation = gt_get_str(self->words, gt_value_str(*text));
    *text = translation ? translation : *text;
    return gt_meter_spend(self->meter, gt_value_str(translation).size);
}

/* A button passes on what earlier cards have gathered, so that a form may span several cards. */
static gt_status carry_fields(const rewriter *self, gt_value *action)
{
    static const char *const left_behind[] = {
        GT_CARD_TARGET_KEYS, "action_id",  "adaptive_card", "locale",
        "autoStart",         "mcp_wizard", "mcp_operation", NULL};
    const gt_value *own = gt_get(action, "data");
    if (!gt_text_is(gt_get_text(action, "type"), "Action.Submit") || gt_value_type(own) != GT_MAP)
        return GT_OK;
    GT_TRY(gt_meter_weigh(self->meter, self->metadata, 0));
    gt_value *data = gt_value_clone(self->meter->task->arena, own);
    GT_EACH_MEMBER (field, self->metadata)
        if (!gt_get_str(own, field->key) && !gt_text_in(field->key.data, left_behind))
            gt_put_shared(data, field->key, field->value);
    gt_put(action, "data", data);
    return GT_OK;
}

static gt_status rewrite(const rewriter *self, const gt_value **value)
{
    gt_arena *arena = self->meter->task->arena;
    const gt_value *old = *value;
    GT_TRY(gt_meter_spend(self->meter, GT_METER_UNIT));
    if (gt_value_type(old) == GT_TEXT)
        return self->rewrite_text(self, value);
    if (gt_value_count(old) == 0)
        return GT_OK;
    gt_value *group = old->type == GT_MAP ? gt_new_map(arena) : gt_new_list(arena);
    for (size_t i = 0; i < gt_value_count(old); i++) {
        const gt_value *part = gt_value_at(old, i);
        GT_TRY(rewrite(self, &part));
        if (old->type == GT_MAP)
            gt_put_shared(group, old->as.group.members[i].key, part);
        else
            gt_push(group, part);
    }
    *value = group;
    return self->metadata ? carry_fields(self, group) : GT_OK;
}

/* The name comes from the sender, so it may not lead out of the folder. */
static gt_status read_named(gt_meter *meter, const gt_pack *pack, const char *folder,
                            const char *name, const gt_value **value)
{
    *value = NULL;
    if (!name || strstr(name, ".."))
        return GT_OK;
    const char *path = gt_format(meter->task->arena, "assets/%s/%s.json", folder, name);
    GT_TRY(gt_arena_check(meter->task->arena, meter->task->error));
    return gt_card_read_asset(meter, pack, path, value);
}

gt_status gt_card_open(gt_meter *meter, const gt_pack *pack, const gt_value *metadata,
                       const gt_value **card)
{
    rewriter filling = {meter, .metadata = metadata, .rewrite_text = fill_placeholders};
    GT_TRY(read_named(meter, pack, "cards", gt_message_target(metadata), card));
    if (!*card)
        return GT_OK;
    GT_TRY(read_named(meter, pack, "i18n", gt_get_text(metadata, "locale"), &filling.words));
    if (!filling.words)
        GT_TRY(read_named(meter, pack, "i18n", ENGLISH, &filling.words));
    return rewrite(&filling, card);
}

/* Makes a map from each English text to its translation. It stays NULL if there is none. */
static gt_status read_dictionary(rewriter *self, const gt_pack *pack, const char *locale)
{
    const gt_value *english, *foreign;
    GT_TRY(read_named(self->meter, pack, "i18n", locale, &foreign));
    if (!foreign)
        return GT_OK;
    GT_TRY(read_named(self->meter, pack, "i18n", ENGLISH, &english));
    gt_value *words = gt_new_map(self->meter->task->arena);
    GT_EACH_MEMBER (word, english) {
        const gt_value *translation = gt_get_str(foreign, word->key);
        if (gt_value_str(word->value).size && gt_value_type(translation) == GT_TEXT)
            gt_put_shared(words, gt_value_str(word->value), translation);
    }
    self->words = words;
    return GT_OK;
}

/* Returns the key under which a reply holds its card or its further replies, or NULL. */
static const char *content_key(const gt_value *reply, bool *is_card)
{
    *is_card = true;
    if (gt_text_is(gt_get_text(reply, "type"), "adaptive_card"))
        return "card";
    if (gt_get(reply, "renderedCard"))
        return "renderedCard";
    *is_card = false;
    return gt_get(reply, "messages") ? "messages" : NULL;
}

static gt_status translate_replies(const rewriter *self, const gt_value **replies)
{
    gt_arena *arena = self->meter->task->arena;
    if (gt_value_type(*replies) == GT_LIST) {
        gt_value *list = gt_new_list(arena);
        for (size_t i = 0; i < gt_value_count(*replies); i++) {
            const gt_value *reply = gt_value_at(*replies, i);
            GT_TRY(translate_replies(self, &reply));
            gt_push(list, reply);
        }
        *replies = list;
        return GT_OK;
    }
    bool is_card;
    const char *key = content_key(*replies, &is_card);
    const gt_value *content = key ? gt_get(*replies, key) : NULL;
    if (!content)
        return GT_OK;
    GT_TRY(is_card ? rewrite(self, &content) : translate_replies(self, &content));
    gt_value *reply = gt_value_clone(arena, *replies);
    gt_put(reply, key, content);
    *replies = reply;
    return GT_OK;
}

gt_status gt_cards_translate(gt_meter *meter, const gt_pack *pack, const gt_value *metadata,
                             const gt_value **replies)
{
    const char *locale = gt_get_text(metadata, "locale");
    if (!locale || gt_text_is(locale, ENGLISH) || gt_starts_with(locale, ENGLISH "-"))
        return GT_OK;
    rewriter translating = {meter, .rewrite_text = swap_for_translation};
    GT_TRY(read_dictionary(&translating, pack, locale));
    return translating.words ? translate_replies(&translating, replies) : GT_OK;
}
