/* Finds the cards and other JSON assets that a run may read, and has each of them checked. */
#include "check/rules/card_content.h"
#include "check/rules/texts.h"
#include "check/rules/translations.h"
#include "flow/expression/condition.h"

static const gt_rule broken_card = {"FLOW_CARD_INVALID", GT_RULE_FAILS,
                                    "correct the JSON at this place"};
static const gt_rule missing_asset = {"FLOW_ASSET_MISSING", GT_RULE_ADVISES,
                                      "add the file under assets/, or correct the path"};

typedef struct survey {
    gt_text_visitor visitor; /* first, so that a callback finds the rest */
    gt_asset_reader reader;
    const gt_value *targets;
    gt_value *others; /* a list of the names of the JSON assets that are named, but not as cards */
    gt_english english;
} survey;

/* A button may lead to a node or a card, or a condition may look for what it sends. */
static const gt_value *find_targets(const gt_checker *checker, const gt_value *cards)
{
    gt_value *targets = gt_value_clone(checker->arena, cards);
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    {
        GT_EACH_NODE (node, &flow->graph) {
            gt_put_bool(targets, node->name, true);
            GT_EACH_ROUTE (route, &node->routing) {
                const gt_condition test = gt_condition_parse(gt_value_str(route->condition));
                if (gt_str_contains(test.path, "CardId"))
                    gt_put_str(targets, test.literal, route->condition);
            }
        }
    }
    return checker->subject->flows_unknown ? NULL : targets;
}

static void check_card(const survey *self, const char *file, const gt_value *card)
{
    gt_check_card(self->reader.checker, self->targets, file, card);
    if (self->english.name)
        gt_check_translated(self->reader.checker, &self->english, file, card);
}

static gt_status check_card_file(const survey *self, const char *name, const gt_rule *if_broken)
{
    gt_asset card;
    GT_TRY(gt_asset_read(&self->reader, name, if_broken, &card));
    if (card.is_new && card.value)
        check_card(self, card.file, card.value);
    return GT_OK;
}

static void check_inline_cards(const survey *self, const gt_value *value)
{
    if (gt_text_is(gt_get_text(value, "type"), "AdaptiveCard"))
        check_card(self, self->visitor.site.flow->file, value);
    else
        for (size_t i = 0; i < gt_value_count(value); i++)
            check_inline_cards(self, gt_value_at(value, i));
}

/* Any text may name a file. One that starts with "assets/" and has an ending surely does. */
static void note_named_file(gt_text_visitor *visitor)
{
    const gt_checker *checker = visitor->site.checker;
    const char *text = gt_value_text(visitor->text), *last = strrchr(text, '/');
    const bool is_sure = gt_starts_with(text, "assets/") && strchr(last, '.');
    const gt_value *card = NULL;
    if ((!is_sure && !gt_ends_with(text, ".json")) || strpbrk(text, "{*\n") ||
        (gt_node_card(visitor->site.node, &card) && gt_text_is(gt_value_text(card), text)))
        return;
    const char *name = gt_asset_name(checker->arena, text);
    if (gt_asset_exists(checker, name) && gt_ends_with(name, ".json"))
        gt_push_text(((survey *)visitor)->others, name);
    else if (is_sure && !gt_asset_exists(checker, name) && !strchr(text, ' '))
        gt_site_report(&visitor->site, &missing_asset, visitor->text,
                       gt_nearest_asset(checker, text),
                       "names \"%s\", which the pack does not hold", text);
}

/* A card whose translations are given in the node, or chosen in a run, is not checked for them. */
static gt_status choose_translations(survey *self, const gt_node *node)
{
    const gt_value *spec = gt_get(node->input, "card_spec");
    spec = spec ? spec : gt_get(gt_get(node->input, "input"), "card_spec");
    const gt_value *path = gt_get(spec, "i18n_bundle_path");
    const bool is_given = !gt_is_blank(gt_value_text(path));
    self->english.name = NULL;
    if (gt_get(spec, "i18n_inline") || (is_given && !gt_is_literal(path)))
        return GT_OK;
    return gt_translations_read(
        &self->reader, is_given ? gt_value_text(path) : GT_USUAL_TRANSLATIONS, &self->english);
}

static gt_status check_node(survey *self, const gt_node *node)
{
    const gt_value *path = NULL;
    GT_TRY(choose_translations(self, node));
    check_inline_cards(self, node->input);
    gt_visit_texts(&self->visitor);
    if (!gt_node_card(node, &path) || !gt_is_literal(path) || gt_node_builtin(node))
        return GT_OK;
    return check_card_file(self, gt_asset_name(self->reader.checker->arena, gt_value_text(path)),
                           &broken_card);
}

/* An asset is reported under its first use, so the uses that make it an error come first. */
gt_status gt_check_assets(const gt_checker *checker)
{
    const gt_value *cards = gt_json_assets_in(checker, "assets/cards");
    survey self = {{.on_text = note_named_file},
                   {checker, gt_new_map(checker->arena)},
                   find_targets(checker, cards),
                   gt_new_list(checker->arena)};
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    {
        GT_EACH_NODE (node, &flow->graph) {
            self.visitor.site = (gt_site){checker, flow, node};
            GT_TRY(check_node(&self, node));
        }
    }
    GT_TRY(gt_translations_read(&self.reader, GT_USUAL_TRANSLATIONS, &self.english));
    GT_EACH_MEMBER (card, cards)
        GT_TRY(check_card_file(&self, gt_value_text(card->value), NULL));
    GT_EACH_ITEM (name, self.others)
        GT_TRY(gt_asset_read(&self.reader, gt_value_text(name), NULL, &(gt_asset){0}));
    return GT_OK;
}
