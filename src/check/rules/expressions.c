/* Checks a flow's templates and conditions, whose mistakes would otherwise show only in a run. */
#include "check/rules/rule.h"
#include "flow/expression/condition.h"
#include "flow/expression/template.h"

static const gt_rule bad_template = {
    "FLOW_TEMPLATE_INVALID", GT_RULE_ADVISES,
    "close each tag and block, or write \\{{ for the braces themselves"};
static const gt_rule bad_condition = {
    "FLOW_CONDITION_INVALID", GT_RULE_ADVISES,
    "write PATH OPERATOR LITERAL, as in in.plan == \"gold\"; for more, chain nodes"};
static const gt_rule idle_condition = {"FLOW_CONDITION_IGNORED", GT_RULE_ADVISES,
                                       "route to a node, and end the flow there"};

typedef struct site {
    const gt_subject *subject;
    const gt_checked_flow *flow;
    const gt_node *node;
} site;

static gt_spot spot_of(const site *self, const gt_value *value)
{
    return gt_spot_in_flow(self->subject, self->flow, self->node, value);
}

static void check_templates(const site *self, const gt_value *value)
{
    const gt_task *task = self->subject->task;
    for (size_t i = 0; i < gt_value_count(value); i++)
        check_templates(self, gt_value_at(value, i));
    if (gt_value_type(value) == GT_TEXT &&
        gt_mapping_check_text(&(gt_meter){task}, value->as.str) == GT_ERR_INVALID)
        gt_rule_report(self->subject, &bad_template, spot_of(self, value),
                       "the node \"%s\" has a %s", self->node->name, task->error->message);
}

static void check_condition(const site *self, const gt_flow_route *route)
{
    const gt_value *text = route->condition;
    if (gt_value_type(text) != GT_TEXT)
        return;
    const char *name = self->node->name, *fault = gt_condition_fault(text->as.str);
    if (!gt_value_text(gt_flow_route_target(route)))
        gt_rule_report(self->subject, &idle_condition, spot_of(self, text),
                       "the node \"%s\" has a condition without \"to\", which is never tried",
                       name);
    else if (fault)
        gt_rule_report(self->subject, &bad_condition, spot_of(self, text),
                       "the node \"%s\" has a condition that %s: %s", name, fault,
                       text->as.str.data);
}

void gt_check_expressions(const gt_checker *checker, const gt_checked_flow *flow)
{
    static const char *const mappings[] = {"input", "output", "err_map"};
    GT_EACH_NODE (node, &flow->graph) {
        const site self = {checker->subject, flow, node};
        for (size_t i = 0; i < GT_COUNT(mappings); i++)
            check_templates(&self, gt_get(node->document, mappings[i]));
        GT_EACH_ROUTE (route, &node->routing)
            check_condition(&self, route);
    }
}
