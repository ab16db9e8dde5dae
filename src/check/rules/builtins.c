/* Checks that each builtin has what runtime/flow/builtins.c will ask of it. */
#include "check/rules/rule.h"

#define INVALID "FLOW_BUILTIN_INVALID"

static const gt_rule missing_field = {INVALID, GT_RULE_FAILS, "add that field, as text"};
static const gt_rule bad_bindings = {INVALID, GT_RULE_FAILS,
                                     "map each variable to its value, as in {total: /prev/sum}"};
static const gt_rule last_wait = {INVALID, GT_RULE_FAILS,
                                  "give it a route to the node that takes the answer"};
static const gt_rule missing_value = {"FLOW_BUILTIN_FIELD", GT_RULE_ADVISES,
                                      "add \"value\", which may be null"};
static const gt_rule unknown_field = {"FLOW_BUILTIN_FIELD", GT_RULE_ADVISES,
                                      "remove it, or put it under \"input\""};
static const gt_rule waiting_call = {"FLOW_CALL_WAITS", GT_RULE_ADVISES,
                                     "reach that flow with flow.goto"};
static const gt_rule unset_variable = {"FLOW_VAR_REQUIRED", GT_RULE_ADVISES,
                                       "give it a default, or jump here from a flow that sets it"};
static const gt_rule empty_call = {"FLOW_CALL_EMPTY", GT_RULE_ADVISES, "add a node to that flow"};
/* It is only a note, because a blank source and the wizard's templates start that way. */
static const gt_rule empty_flow = {"FLOW_EMPTY", GT_RULE_NOTES, "add a node, or remove the flow"};

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Kinds that take any field have no row. */
static const struct fields {
    const char *needed, *alternative; /* One of the two must be text. */
    const char *const *known;
} fields_of[GT_NODE_PLATFORM + 1] = {
    [GT_NODE_CALL] = {"flow_id", "flow", WORDS("flow_id", "flow", "input")},
    [GT_NODE_GOTO] = {"flow_id", "flow",
                      WORDS("flow_id", "flow", "node", "input", "max_redirects")},
    [GT_NODE_VAR_SET] = {"name", NULL, WORDS("name", "value")},
    [GT_NODE_STATE_GET] = {"key", NULL, WORDS("key")},
    [GT_NODE_STATE_SET] = {"key", NULL, WORDS("key", "value")},
    [GT_NODE_PROVIDER] = {"provider_id", "provider_type",
                          WORDS("provider_id", "provider_type", "op", "input", "in_map",
                                "out_map")},
};

static bool has_text(const gt_value *mapping, const char *key, const char *alternative)
{
    return !gt_is_blank(gt_get_text(mapping, key)) ||
           !gt_is_blank(gt_get_text(mapping, alternative));
}

/* Returns whether a field is a misspelling of one that is absent, which then needs no finding. */
static bool check_known(const gt_site *site, const char *builtin, const struct fields *fields,
                        const char *absent)
{
    const char *const *anywhere =
        WORDS("vars_out", "answer_fields", "operation", "component", "component_ref");
    bool explains = false;
    GT_EACH_MEMBER (field, site->node->input) {
        const char *key = field->key.data;
        if (gt_text_in(key, fields->known) || gt_text_in(key, anywhere))
            continue;
        const char *nearest = gt_nearest_word(fields->known, key);
        nearest = nearest ? nearest : gt_nearest_word(anywhere, key);
        explains |= gt_text_is(nearest, absent);
        gt_site_report(site, &unknown_field, field->value, nearest,
                       "has the field \"%s\", which %s does not read", key, builtin);
    }
    return explains;
}

static void check_fields(const gt_site *site, const char *builtin, gt_node_kind kind)
{
    const struct fields *fields = &fields_of[kind];
    const gt_node *node = site->node;
    const gt_value *mapping = node->input;
    if (!fields->needed || gt_str_contains(gt_value_str(mapping), "{{"))
        return;
    if (!has_text(mapping, fields->needed, fields->alternative))
        gt_site_report(site, &missing_field, gt_get(mapping, fields->needed), NULL,
                       "uses %s, which needs text for \"%s\"", builtin, fields->needed);
    if (kind == GT_NODE_PROVIDER && !node->call.operation && !gt_mapping_operation(mapping))
        gt_site_report(site, &missing_field, NULL, NULL, "uses %s, which needs text for \"op\"",
                       builtin);
    if (!check_known(site, builtin, fields, "value") && gt_text_in("value", fields->known) &&
        !gt_get(mapping, "value"))
        gt_site_report(site, &missing_value, NULL, NULL, "uses %s without \"value\", so sets null",
                       builtin);
}

/* Returns the wait that every run of the flow comes to on its first, plain routes, or NULL. */
static const gt_node *first_wait(const gt_graph *graph)
{
    enum {
        MOST_NODES = 100
    };
    const gt_node *node = NULL;
    if (!graph || !graph->nodes || gt_graph_node(graph, NULL, &node, NULL) != GT_OK)
        return NULL;
    for (size_t i = 0; node && i < MOST_NODES; i++) {
        if (gt_node_kind_of(gt_node_builtin(node)) == GT_NODE_WAIT)
            return node;
        node = gt_graph_find(graph, gt_value_str(node->routing.next));
    }
    return NULL;
}

static void check_named_flow(const gt_site *site, gt_node_kind kind)
{
    const gt_value *id = gt_node_flow(site->node);
    const gt_graph *graph = gt_checker_graph(site->checker, gt_value_text(id));
    if (graph && graph->document && !graph->node_count)
        gt_site_report(site, &empty_call, id, NULL, "names the flow \"%s\", which has no nodes",
                       graph->id);
    const gt_node *wait = kind == GT_NODE_CALL ? first_wait(graph) : NULL;
    if (wait)
        gt_site_report(site, &waiting_call, id, NULL,
                       "calls \"%s\", which waits at \"%s\", but a called flow cannot wait",
                       gt_value_text(id), wait->name);
}

static void check_node(const gt_site *site)
{
    const gt_node *node = site->node;
    const char *builtin = gt_node_builtin(node);
    const gt_node_kind kind = gt_node_kind_of(builtin);
    const gt_value *bindings = gt_get(node->input, "vars_out");
    check_fields(site, builtin, kind);
    if (bindings && bindings->type != GT_MAP)
        gt_site_report(site, &bad_bindings, bindings, NULL, "has %s for \"vars_out\", not a map",
                       gt_type_phrase(bindings->type));
    if (kind == GT_NODE_WAIT && node->routing.form == GT_ROUTING_END && !site->flow->broken)
        gt_site_report(site, &last_wait, NULL, NULL, "waits, but has no node to resume at");
    if (kind == GT_NODE_CALL || kind == GT_NODE_GOTO)
        check_named_flow(site, kind);
}

static void check_required_variables(const gt_subject *subject, const gt_checked_flow *flow)
{
    GT_EACH_MEMBER (variable, gt_get(gt_get(flow->graph.metadata, "extra"), "vars_init"))
        if (gt_value_is_true(gt_get(variable->value, "required")) &&
            gt_value_is_none(gt_get(variable->value, "default")))
            gt_rule_report(subject, &unset_variable,
                           gt_spot_in_flow(subject, flow, NULL, variable->value),
                           "the variable \"%s\" is required and has no default, so a run that "
                           "starts in this flow fails",
                           variable->key.data);
}

void gt_check_builtins(const gt_checker *checker, const gt_checked_flow *flow)
{
    const gt_subject *subject = checker->subject;
    const gt_graph *graph = &flow->graph;
    if (graph->document && !graph->node_count && !flow->broken)
        gt_rule_report(subject, &empty_flow,
                       gt_spot_in_flow(subject, flow, NULL, gt_get(graph->document, "id")),
                       "the flow \"%s\" has no nodes, so it cannot run", graph->id);
    check_required_variables(subject, flow);
    GT_EACH_NODE (node, graph)
        check_node(&(gt_site){checker, flow, node});
}
