/* Checks what each node calls: a builtin, another flow, or an operation of a component. */
#include "check/rules/rule.h"

static const gt_rule unknown_component = {GT_CODE_COMPONENT_MISSING, GT_RULE_FAILS,
                                          "add the component to the pack, or call one that it has"};
static const gt_rule foreign_component = {
    "FLOW_COMPONENT_EXTERNAL", GT_RULE_ADVISES,
    "load the pack that has it beside this one, or add the component"};
static const gt_rule unknown_operation = {
    "FLOW_OPERATION_UNKNOWN", GT_RULE_ADVISES,
    "call a listed operation, or add this one to the component's manifest"};
static const gt_rule unknown_flow = {"FLOW_CALL_UNKNOWN", GT_RULE_FAILS,
                                     "name a flow of this pack, and one of its nodes"};
static const gt_rule state_builtin = {"FLOW_STATE_BUILTIN", GT_RULE_ADVISES,
                                      "to run there too, keep the state in a component"};
static const gt_rule exec_without_input = {"FLOW_EXEC_WITHOUT_INPUT", GT_RULE_ADVISES,
                                           "move those keys under \"input\""};

typedef struct call {
    const gt_checker *checker;
    const gt_checked_flow *flow;
    const gt_node *node;
    gt_value *told; /* a map whose keys are the operations that were reported for this flow */
} call;

static gt_spot spot_of(const call *self, const gt_value *value, const char *nearest)
{
    gt_spot spot = gt_spot_in_flow(self->checker->subject, self->flow, self->node, value);
    spot.nearest = nearest;
    return spot;
}

static const gt_value *either(const gt_value *map, const char *key, const char *other)
{
    return gt_get(map, gt_is_blank(gt_get_text(map, key)) ? other : key);
}

static const char *target_of(const gt_node *node)
{
    const char *named = node->call.id && node->is_exec
                            ? gt_value_text(either(node->input, "component", "component_ref"))
                            : NULL;
    return named ? named : node->call.id;
}

const char *gt_node_builtin(const gt_node *node)
{
    const char *operation = node->call.operation, *target = target_of(node);
    if (gt_node_kind_of(target) != GT_NODE_COMPONENT)
        return target;
    const gt_node_kind kind = gt_node_kind_of(operation);
    return kind == GT_NODE_EMIT || (kind != GT_NODE_COMPONENT && node->is_exec) ? operation : NULL;
}

const gt_value *gt_node_flow(const gt_node *node)
{
    const char *builtin = gt_node_builtin(node);
    return gt_starts_with(builtin, "flow.") ? either(node->input, "flow_id", "flow") : NULL;
}

static void check_flow_call(const call *self)
{
    const gt_checker *checker = self->checker;
    const gt_value *flow = gt_node_flow(self->node);
    if (!gt_is_literal(flow) || checker->subject->flows_unknown)
        return;
    const char *name = self->node->name, *id = gt_value_text(flow);
    const gt_graph *graph = gt_checker_graph(checker, id);
    const gt_value *node = gt_get(self->node->input, "node");
    if (!graph)
        gt_rule_report(checker->subject, &unknown_flow,
                       spot_of(self, flow, gt_checker_nearest(checker, checker->flows, id)),
                       "the node \"%s\" names the flow \"%s\", but the pack has no such flow", name,
                       id);
    else if (gt_is_literal(node) && graph->by_name && !gt_get(graph->by_name, gt_value_text(node)))
        gt_rule_report(
            checker->subject, &unknown_flow,
            spot_of(self, node, gt_checker_nearest(checker, graph->by_name, gt_value_text(node))),
            "the node \"%s\" jumps to \"%s\", which is no node of the flow \"%s\"", name,
            gt_value_text(node), id);
}

static void check_builtin(const call *self, const char *builtin)
{
    if (gt_starts_with(builtin, "flow."))
        check_flow_call(self);
    else if (gt_starts_with(builtin, "state."))
        gt_rule_report(
            self->checker->subject, &state_builtin, spot_of(self, NULL, NULL),
            "the node \"%s\" uses %s, which the Rust runner takes for a component named \"state\"",
            self->node->name, builtin);
}

static void check_exec_input(const call *self)
{
    static const char *const read[] = {"component", "component_ref", "operation", "op",
                                       "config",    "vars_out",      NULL};
    const gt_value *input = self->node->input;
    GT_EACH_MEMBER (member, gt_get(input, "input") ? NULL : input) {
        if (gt_text_in(member->key.data, read))
            continue;
        gt_rule_report(self->checker->subject, &exec_without_input, spot_of(self, NULL, NULL),
                       "the node \"%s\" has no \"input\", and the Rust runner drops other keys of "
                       "a component.exec, such as \"%s\"",
                       self->node->name, member->key.data);
        return;
    }
}

/* A component may serve more operations than its manifest lists, and many list none. */
static void check_operation(const call *self, const gt_reference *reference, const gt_value *listed)
{
    const gt_value *given = either(self->node->input, "operation", "op");
    const char *operation = self->node->call.operation;
    if (!operation || gt_text_is(operation, GT_COMPONENT_EXEC))
        operation = reference->operation   ? reference->operation
                    : gt_is_literal(given) ? gt_value_text(given)
                                           : NULL;
    if (!operation || gt_value_count(listed) == 0 || gt_get(listed, operation))
        return;
    const char *both =
        gt_format(self->checker->arena, "%.*s %s", GT_STR_ARGS(reference->component), operation);
    if (!gt_put_shared(self->told, gt_str_of(both), listed))
        return;
    const char *nearest = gt_checker_nearest(self->checker, listed, operation);
    gt_rule_report(self->checker->subject, &unknown_operation, spot_of(self, NULL, nearest),
                   "the node \"%s\" calls the operation \"%s\", which \"%.*s\" does not list",
                   self->node->name, operation, GT_STR_ARGS(reference->component));
}

static bool is_component(const void *user, gt_str id)
{
    const gt_checker *checker = user;
    return gt_get_str(checker->components, id) || gt_get_str(checker->subject->locked, id);
}

static void check_component(const call *self, const char *target)
{
    const gt_checker *checker = self->checker;
    const gt_subject *subject = checker->subject;
    const char *name = self->node->name;
    gt_reference reference;
    if (gt_reference_split(target, is_component, checker, &reference)) {
        if (!subject->building)
            check_operation(self, &reference, gt_get_str(checker->components, reference.component));
        return;
    }
    if (subject->components_unknown)
        return;
    const char *nearest = gt_checker_nearest(checker, checker->components,
                                             gt_arena_str(checker->arena, reference.component));
    if (gt_text_is(target, GT_COMPONENT_EXEC)) {
        if (!subject->building) /* A build has its own warning for this. */
            gt_rule_report(subject, &unknown_component, spot_of(self, NULL, NULL),
                           "nothing says which component runs the node \"%s\"", name);
    } else if (gt_value_count(subject->manifest->dependencies) > 0) {
        gt_rule_report(subject, &foreign_component, spot_of(self, NULL, nearest),
                       "the node \"%s\" calls \"%s\", which only a dependency could supply", name,
                       target);
    } else {
        gt_rule_report(subject, &unknown_component, spot_of(self, NULL, nearest),
                       "the node \"%s\" calls \"%s\", but the pack has no such component", name,
                       target);
    }
}

void gt_check_calls(const gt_checker *checker, const gt_checked_flow *flow)
{
    call self = {checker, flow, .told = gt_new_map(checker->arena)};
    GT_EACH_NODE (node, &flow->graph) {
        const char *builtin = gt_node_builtin(node), *target = target_of(node);
        self.node = node;
        if (builtin) {
            check_builtin(&self, builtin);
        } else if (target && !node->call.pack_alias) {
            check_component(&self, target);
            if (node->is_exec)
                check_exec_input(&self);
        }
    }
}
