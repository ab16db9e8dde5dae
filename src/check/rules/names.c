/* A run gives nothing, and no error, for a path that leads nowhere, so only a check can tell. */
#include "check/rules/names.h"

static const gt_rule unknown_node = {"FLOW_PATH_NODE_UNKNOWN", GT_RULE_ADVISES,
                                     "name a node of this flow"};
static const gt_rule early_node = {
    "FLOW_PATH_NODE_NOT_RUN", GT_RULE_ADVISES,
    "read a node that runs earlier, or route from that node to this"};
static const gt_rule unknown_variable = {
    "FLOW_PATH_VAR_UNKNOWN", GT_RULE_ADVISES,
    "set it with var.set or vars_out, or declare it under parameters.vars_init"};
static const gt_rule unknown_key = {"FLOW_PATH_KEY_UNKNOWN", GT_RULE_ADVISES,
                                    "use a key that it has; a variable is vars.NAME"};

static void add_keys(gt_value *set, const gt_value *map)
{
    GT_EACH_MEMBER (member, map)
        gt_put_shared(set, member->key, member->value);
}

/* Returns false if the name is not known before a run. */
static bool add_literal(gt_value *set, const gt_value *name)
{
    return gt_is_literal(name) && (gt_put_shared(set, name->as.str, name), true);
}

gt_known_names gt_find_names(const gt_checker *checker)
{
    gt_arena *arena = checker->arena;
    const bool has_gaps = checker->subject->flows_unknown;
    gt_known_names names = {gt_new_map(arena), gt_new_map(arena), gt_new_map(arena), has_gaps,
                            has_gaps};
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    {
        names.sets_any_variable |= flow->broken;
        add_keys(names.nodes, flow->graph.by_name);
        add_keys(names.variables, gt_get(gt_get(flow->graph.metadata, "extra"), "vars_init"));
        GT_EACH_NODE (node, &flow->graph) {
            const gt_node_kind kind = gt_node_kind_of(gt_node_builtin(node));
            add_keys(names.variables, gt_get(node->input, "vars_out"));
            if (kind == GT_NODE_VAR_SET)
                names.sets_any_variable |=
                    !add_literal(names.variables, gt_get(node->input, "name"));
            if (kind == GT_NODE_GOTO)
                names.jumps_anywhere |= !add_literal(names.jumped_into, gt_node_flow(node));
        }
    }
    return names;
}

bool gt_is_first_fault(const gt_site *site, gt_known_names *names, const char *root,
                       const char *name)
{
    const char *both = gt_format(site->checker->arena, "%s.%s", root, name ? name : "");
    return both && gt_put_shared(names->told, gt_str_of(both), site->node->document);
}

/* A node whose routes have conditions may wait, and then runs again. */
static bool may_have_run(const gt_site *site, gt_known_names *names, const gt_read_path *path,
                         const gt_node *other)
{
    if (other == site->node && (path->is_after_call || other->routing.form == GT_ROUTING_CUSTOM))
        return true;
    return site->flow->broken || gt_walk_leads(&names->walk, other, site->node);
}

static void check_node(const gt_site *site, gt_known_names *names, const gt_read_path *path,
                       const char *name)
{
    const gt_graph *graph = &site->flow->graph;
    const bool inherits = names->jumps_anywhere || gt_get(names->jumped_into, graph->id);
    if (!name || (inherits && gt_get(names->nodes, name)) ||
        (inherits && site->checker->subject->flows_unknown))
        return; /* A jump brings the outputs of the earlier flow along. */
    const gt_node *other = gt_graph_find(graph, gt_str_of(name));
    if ((other && may_have_run(site, names, path, other)) ||
        !gt_is_first_fault(site, names, "node", name))
        return;
    if (other)
        gt_site_report(site, &early_node, path->text, NULL,
                       "reads \"%s\", but \"%s\" never runs before it", path->whole, name);
    else
        gt_site_report(site, &unknown_node, path->text,
                       gt_checker_nearest(site->checker, graph->by_name, name),
                       "reads \"%s\", but this flow has no node \"%s\"", path->whole, name);
}

static void check_variable(const gt_site *site, gt_known_names *names, const gt_read_path *path)
{
    const char *name = path->keys[1];
    if (!names->sets_any_variable && !gt_get(names->variables, name) &&
        gt_is_first_fault(site, names, "vars", name))
        gt_site_report(site, &unknown_variable, path->text,
                       gt_checker_nearest(site->checker, names->variables, name),
                       "reads \"%s\", but nothing sets the variable \"%s\"", path->whole, name);
}

static void report_key(const gt_site *site, gt_known_names *names, const gt_read_path *path,
                       const char *nearest)
{
    if (gt_is_first_fault(site, names, path->keys[0], path->keys[1]))
        gt_site_report(site, &unknown_key, path->text, nearest,
                       "reads \"%s\", but \"%s\" has no key \"%s\"", path->whole, path->keys[0],
                       path->keys[1]);
}

/* A run may be given any setting, so only a near miss of a declared one is a fault. */
static void check_setting(const gt_site *site, gt_known_names *names, const gt_read_path *path)
{
    const gt_value *config = site->checker->subject->manifest->config;
    if (!config || gt_get(config, path->keys[1]))
        return;
    const char *nearest = gt_checker_nearest(site->checker, config, path->keys[1]);
    if (nearest)
        report_key(site, names, path, nearest);
}

void gt_check_name(const gt_site *site, gt_known_names *names, const gt_read_path *path)
{
    static const char *const of_state[] = {"entry", "input", "nodes", "redirect_count", NULL};
    static const char *const of_now[] = {"iso", "epoch_ms", "date", NULL};
    const char *root = path->keys[0], *name = path->keys[1];
    const char *const *fixed = gt_text_is(root, "state") ? of_state
                               : gt_text_is(root, "now") ? of_now
                                                         : NULL;
    if (!name)
        return;
    if (fixed && !gt_text_in(name, fixed))
        report_key(site, names, path, gt_nearest_word(fixed, name));
    else if (fixed && gt_text_is(name, "nodes"))
        check_node(site, names, path, path->keys[2]);
    else if (gt_text_is(root, "node"))
        check_node(site, names, path, name);
    else if (gt_text_is(root, "vars"))
        check_variable(site, names, path);
    else if (gt_text_is(root, "config"))
        check_setting(site, names, path);
}
