/* Checks that the pack holds each card that a node shows from its assets. */
#include "check/rules/rule.h"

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

void gt_check_cards(const gt_checker *checker, const gt_checked_flow *flow)
{
    const gt_subject *subject = checker->subject;
    GT_EACH_NODE (node, &flow->graph) {
        const gt_value *path = NULL;
        if (gt_node_card(node, &path) && gt_is_literal(path) && !gt_node_builtin(node) &&
            !gt_subject_has_asset(subject, gt_value_text(path)))
            gt_rule_report(subject, &missing_card, gt_spot_in_flow(subject, flow, node, path),
                           "the node \"%s\" shows the card \"%s\", which the pack does not hold",
                           node->name, gt_value_text(path));
    }
}
