/* A renderer drops what it cannot draw without a word. This knows the types of the schema 1.6 and
 * those that Teams adds, and of each only the one field that it cannot do without. */
#include "check/rules/card_content.h"

#include "flow/buttons.h"

#define ELEMENT "CARD_ELEMENT_INVALID"

static const gt_rule not_a_card = {ELEMENT, GT_RULE_ADVISES,
                                   "start the card with {\"type\": \"AdaptiveCard\""};
static const gt_rule unknown_type = {ELEMENT, GT_RULE_ADVISES,
                                     "use a type of Adaptive Cards, or give it a \"fallback\""};
static const gt_rule missing_field = {ELEMENT, GT_RULE_ADVISES, "add that field"};
static const gt_rule not_a_list = {ELEMENT, GT_RULE_ADVISES, "put it in [ and ]"};
static const gt_rule repeated_input = {"CARD_INPUT_REPEATED", GT_RULE_ADVISES,
                                       "give each input an id of its own"};
static const gt_rule unknown_target = {"CARD_TARGET_UNKNOWN", GT_RULE_ADVISES,
                                       "name a node, or a card in assets/cards/ without \".json\""};

static const struct element_type {
    const char *name, *needs;
} types[] = {
    {"Action.Execute"},
    {"Action.InsertImage"},
    {"Action.OpenUrl", "url"},
    {"Action.OpenUrlDialog", "url"},
    {"Action.Popover"},
    {"Action.ResetInputs"},
    {"Action.ShowCard", "card"},
    {"Action.Submit"},
    {"Action.ToggleVisibility", "targetElements"},
    {"ActionSet", "actions"},
    {"AdaptiveCard"},
    {"Badge"},
    {"Carousel"},
    {"CarouselPage"},
    {"CodeBlock"},
    {"Column"},
    {"ColumnSet"},
    {"Component"},
    {"CompoundButton"},
    {"Container", "items"},
    {"FactSet", "facts"},
    {"Icon"},
    {"Image", "url"},
    {"ImageSet", "images"},
    {"Input.ChoiceSet", "id"},
    {"Input.Date", "id"},
    {"Input.Number", "id"},
    {"Input.Rating", "id"},
    {"Input.Text", "id"},
    {"Input.Time", "id"},
    {"Input.Toggle", "id"},
    {"Media", "sources"},
    {"ProgressBar"},
    {"ProgressRing"},
    {"Rating"},
    {"RichTextBlock", "inlines"},
    {"Table"},
    {"TableCell"},
    {"TableRow"},
    {"TextBlock", "text"},
};

typedef struct card_check {
    const gt_checker *checker;
    const gt_value *targets;
    const char *file;
    gt_value *inputs; /* a set of their ids */
} card_check;

static gt_spot spot_of(const card_check *self, const gt_value *value, const char *nearest)
{
    return (gt_spot){self->file, gt_value_line(value), nearest};
}

/* Whether it is text without a placeholder, of the flow's or of the card's own. */
static bool is_fixed(const gt_value *value)
{
    return gt_value_text(value) && !strchr(gt_value_text(value), '{');
}

static void check_type(const card_check *self, const gt_value *element, const gt_value *type)
{
    const gt_subject *subject = self->checker->subject;
    const char *name = gt_value_text(type), *nearest = NULL;
    for (const struct element_type *known = types; known < types + GT_COUNT(types); known++) {
        if (!gt_text_is(name, known->name))
            continue;
        if (known->needs && !gt_get(element, known->needs))
            gt_rule_report(subject, &missing_field, spot_of(self, type, NULL),
                           "the card's %s has no \"%s\"", name, known->needs);
        return;
    }
    if (gt_starts_with(name, "Chart.") || gt_get(element, "fallback"))
        return;
    for (size_t i = 0; i < GT_COUNT(types); i++)
        if (gt_is_better_suggestion(name, types[i].name, nearest))
            nearest = types[i].name;
    gt_rule_report(subject, &unknown_type, spot_of(self, type, nearest),
                   "the card has an element of the unknown type \"%s\"", name);
}

/* Inputs that are shown under different conditions may share an id. */
static void check_input(const card_check *self, const gt_value *input)
{
    const gt_value *id = gt_get(input, "id");
    if (is_fixed(id) && !gt_get(input, "$when") && !gt_put_shared(self->inputs, id->as.str, id))
        gt_rule_report(self->checker->subject, &repeated_input, spot_of(self, id, NULL),
                       "two inputs of the card have the id \"%s\", so one answer is lost",
                       gt_value_text(id));
}

static void check_target(const card_check *self, const gt_value *target)
{
    const gt_checker *checker = self->checker;
    const char *name = gt_value_text(target);
    if (!is_fixed(target) || gt_is_blank(name))
        return;
    gt_put(checker->pressed, name, target);
    if (self->targets && !gt_get(self->targets, name))
        gt_rule_report(checker->subject, &unknown_target,
                       spot_of(self, target, gt_checker_nearest(checker, self->targets, name)),
                       "a button leads to \"%s\", which is neither a node nor a card", name);
}

static void check_button(const card_check *self, const gt_value *data)
{
    static const char *const keys[] = {GT_CARD_TARGET_KEYS, NULL};
    GT_EACH_MEMBER (field, data) {
        const char *key = field->key.data, *nearest = gt_nearest_word(keys, key);
        /* Many cards give their own name as "cardId", which is as near as a slip would be. */
        if (gt_text_is(nearest, key))
            check_target(self, field->value);
        else if (nearest && !gt_get(data, nearest) && !gt_text_is(key, "cardId"))
            gt_rule_report(self->checker->subject, &unknown_target,
                           spot_of(self, field->value, nearest),
                           "a button has the key \"%s\", which leads nowhere", key);
    }
}

static void check_element(const card_check *self, const gt_value *element, bool needs_type);

static void check_children(const card_check *self, const gt_member *field)
{
    static const char *const typed_lists[] = {"body", "items", "actions", NULL};
    static const char *const other_lists[] = {"columns", "rows", "cells", "images", "pages", NULL};
    static const char *const singles[] = {"card", "selectAction", "inlineAction", NULL};
    const char *key = field->key.data;
    const bool needs_type = gt_text_in(key, typed_lists);
    if (gt_text_in(key, singles))
        check_element(self, field->value, false);
    if (!needs_type && !gt_text_in(key, other_lists))
        return;
    if (field->value->type == GT_MAP || is_fixed(field->value))
        gt_rule_report(self->checker->subject, &not_a_list, spot_of(self, field->value, NULL),
                       "the card has %s for \"%s\", not a list", gt_type_phrase(field->value->type),
                       key);
    GT_EACH_ITEM (child, field->value)
        check_element(self, child, needs_type);
}

static void check_element(const card_check *self, const gt_value *element, bool needs_type)
{
    const gt_value *type = gt_get(element, "type");
    if (is_fixed(type))
        check_type(self, element, type);
    else if (!type && needs_type && gt_value_type(element) == GT_MAP)
        gt_rule_report(self->checker->subject, &missing_field, spot_of(self, element, NULL),
                       "an element of the card has no \"type\"");
    if (gt_starts_with(gt_value_text(type), "Input."))
        check_input(self, element);
    if (gt_starts_with(gt_value_text(type), "Action."))
        check_button(self, gt_get(element, "data"));
    GT_EACH_MEMBER (field, element)
        check_children(self, field);
}

void gt_check_card(const gt_checker *checker, const gt_value *targets, const char *file,
                   const gt_value *card)
{
    static const char *const card_type[] = {"AdaptiveCard", NULL};
    const card_check self = {checker, targets, file, gt_new_map(checker->arena)};
    const gt_value *type = gt_get(card, "type");
    const char *name = gt_value_text(type);
    if (gt_value_type(card) != GT_MAP || (gt_value_count(card) && !gt_text_in(name, card_type)))
        gt_rule_report(checker->subject, &not_a_card,
                       spot_of(&self, type ? type : card, gt_nearest_word(card_type, name)),
                       "this is no card, since its \"type\" is not \"AdaptiveCard\"");
    GT_EACH_MEMBER (field, card)
        check_children(&self, field);
}
