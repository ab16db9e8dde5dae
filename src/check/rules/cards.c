/* Checks that the pack holds each card that a node shows from its assets. */
#include "check/rules/assets.h"

static const gt_rule missing_card = {"FLOW_CARD_MISSING", GT_RULE_FAILS,
                                     "add the card under assets/, or correct the path"};

static bool is_card_call(const gt_value *input, const gt_value **path)
{
    const gt_value *spec = gt_get(input, "card_spec");
    const char *source = gt_get_text(input, "card_source");
    *path = gt_text_is(source, "asset") ? gt_get(spec, "asset_path") : NULL;
    return source || spec;
}

static bool has_default_card(const gt_value *config, const gt_value **path)
{
    const char *source = gt_get_text(config, "default_source");
    const gt_value *asset = gt_get(config, "default_card_asset");
    const bool has_inline = !gt_value_is_none(gt_get(config, "default_card_inline"));
    *path = (source ? gt_text_is(source, "asset") : !has_inline) ? asset : NULL;
    return source || has_inline || gt_value_text(asset);
}

static bool find_card(const gt_value *input, const gt_value **path)
{
    return input && (is_card_call(input, path) ||
                     is_card_call(gt_get(gt_get(input, "call"), "payload"), path));
}

bool gt_node_card(const gt_node *node, const gt_value **path)
{
    const gt_value *mapping = node->input, *input = gt_get(mapping, "input");
    const gt_value *config = gt_get(mapping, "config");
    return find_card(mapping, path) || find_card(input, path) ||
           has_default_card(config ? config : gt_get(input, "config"), path);
}

/* A run looks only under assets/. A card elsewhere passes in a pack, which is past mending. */
static bool holds_card(const gt_checker *checker, const char *path)
{
    const gt_subject *subject = checker->subject;
    return gt_asset_exists(checker, gt_asset_name(checker->arena, path)) ||
           (!subject->folder && gt_subject_has_asset(subject, path));
}

void gt_check_cards(const gt_checker *checker, const gt_checked_flow *flow)
{
    GT_EACH_NODE (node, &flow->graph) {
        const gt_value *path = NULL;
        if (gt_node_card(node, &path) && gt_is_literal(path) && !gt_node_builtin(node) &&
            !holds_card(checker, gt_value_text(path)))
            gt_site_report(&(gt_site){checker, flow, node}, &missing_card, path,
                           gt_nearest_asset(checker, gt_value_text(path)),
                           "shows the card \"%s\", which the pack does not hold",
                           gt_value_text(path));
    }
}
