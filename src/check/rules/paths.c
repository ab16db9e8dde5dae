/* Checks where the paths of templates, pointers and conditions start. names.c checks the rest. */
#include "check/rules/names.h"
#include "check/rules/texts.h"
#include "flow/expression/condition.h"
#include "flow/expression/lookup.h"

#define ROOT_UNKNOWN "FLOW_PATH_ROOT_UNKNOWN"

static const gt_rule unknown_root = {
    ROOT_UNKNOWN, GT_RULE_ADVISES,
    "start at in, prev, node or vars; write \\{{ if the component is to get the braces"};
static const gt_rule unknown_condition_root = {
    ROOT_UNKNOWN, GT_RULE_ADVISES,
    "start at a key of the node's output, or at in, node, response or event"};
static const gt_rule dotted_index = {"FLOW_PATH_KEY_UNKNOWN", GT_RULE_ADVISES,
                                     "put the number in brackets, as in {{in.items[0]}}"};
static const gt_rule single_braces = {"FLOW_TEMPLATE_BRACES", GT_RULE_ADVISES,
                                      "write two braces on each side, as in {{in.name}}"};
static const gt_rule unknown_partial = {"FLOW_TEMPLATE_INVALID", GT_RULE_ADVISES,
                                        "define it earlier in the same text, with {{#*inline}}"};
static const gt_rule unknown_event = {"FLOW_EVENT_UNKNOWN", GT_RULE_ADVISES};

typedef struct reader {
    gt_text_visitor visitor; /* first, so that a callback finds the rest */
    gt_known_names names;
} reader;

/* Takes apart a pointer or a condition's path, where a key is all that is between separators. */
static gt_read_path split(gt_arena *arena, const gt_value *text, gt_str whole, char separator)
{
    gt_read_path path = {text, gt_arena_str(arena, whole)};
    gt_str rest = gt_str_skip(whole, separator == '/'), key;
    for (size_t i = 0; i < GT_COUNT(path.keys) && gt_str_split(&rest, separator, &key); i++)
        path.keys[i] = gt_arena_str(arena, key);
    return path;
}

static bool is_node(const reader *self, const char *name)
{
    return gt_get(self->visitor.site.flow->graph.by_name, name);
}

/* Guesses what stands in the place of a first key that is no root. */
static const char *meant_root(const reader *self, const char *key)
{
    gt_arena *arena = self->visitor.site.checker->arena;
    if (is_node(self, key))
        return gt_format(arena, "node.%s", key);
    if (gt_get(self->names.variables, key))
        return gt_format(arena, "vars.%s", key);
    if (gt_text_is(key, "input") || gt_text_is(key, "payload"))
        return "in";
    return gt_text_is(key, "result") || gt_text_is(key, "output") ? "prev" : gt_nearest_root(key);
}

static void report_root(reader *self, const gt_rule *rule, const gt_read_path *path,
                        const char *nearest)
{
    const gt_site *site = &self->visitor.site;
    if (gt_is_first_fault(site, &self->names, path->keys[0], NULL))
        gt_site_report(site, rule, path->text, nearest,
                       "reads \"%s\", but a run has nothing named \"%s\" there", path->whole,
                       path->keys[0]);
}

/* An item may have any key, so the path is a fault only if it fits the roots well. */
static void check_item_path(reader *self, const gt_read_path *path)
{
    const char *root = path->keys[0], *name = path->keys[1];
    if (name && (gt_text_is(root, "in") || (gt_text_is(root, "node") && is_node(self, name)) ||
                 (gt_text_is(root, "vars") && gt_get(self->names.variables, name))))
        report_root(self, &unknown_root, path,
                    gt_format(self->visitor.site.checker->arena, "@root.%s", path->whole));
}

static bool has_dotted_index(gt_str path)
{
    for (gt_str key; gt_str_split(&path, '.', &key);)
        if (key.size == 1 && gt_is_digit(key.data[0]))
            return true;
    return false;
}

static void check_template_path(gt_text_visitor *visitor, gt_str whole, gt_path_start start)
{
    reader *self = (reader *)visitor;
    gt_arena *arena = visitor->site.checker->arena;
    gt_read_path path = {visitor->text,
                         gt_arena_str(arena, gt_str_skip(whole, gt_str_starts_with(whole, "."))),
                         .is_after_call = visitor->role == GT_IN_VARS_OUT};
    gt_str rest = whole, key;
    for (size_t i = 0; i < GT_COUNT(path.keys) && gt_lookup_take(&rest, &key); i++)
        path.keys[i] = gt_arena_str(arena, key);
    if (!path.keys[0] || start == GT_FROM_ELSEWHERE)
        return;
    if (start == GT_FROM_ITEM)
        check_item_path(self, &path);
    else if (!gt_is_root(visitor->role, path.keys[0]))
        report_root(self, &unknown_root, &path, meant_root(self, path.keys[0]));
    else if (visitor->is_lone && has_dotted_index(whole))
        gt_site_report(&visitor->site, &dotted_index, path.text, NULL,
                       "reads \"%s\", where a number after a dot finds no item of a list",
                       path.whole);
    else
        gt_check_name(&visitor->site, &self->names, &path);
}

/* A card has placeholders of its own in single braces, which its component fills in. */
static void check_braces(const gt_text_visitor *visitor)
{
    static const char *const openings[] = {"{in.", "{entry.", "{prev.", "{node.", "{vars."};
    const char *text = gt_value_text(visitor->text);
    const gt_value *card;
    if (strstr(text, "{{") || !strchr(text, '}') || gt_node_card(visitor->site.node, &card))
        return;
    for (size_t i = 0; i < GT_COUNT(openings); i++) {
        const char *found = strstr(text, openings[i]);
        if (!found)
            continue;
        gt_site_report(&visitor->site, &single_braces, visitor->text, NULL,
                       "has \"%.*s}\" in single braces, which stays as it is",
                       (int)strcspn(found, "}"), found);
        return;
    }
}

/* A partial's name may be computed, so only a text that defines none is surely at fault. */
static void check_partial(gt_text_visitor *visitor, const gt_tag *tag)
{
    if (tag->partial == GT_PARTIAL_USE && !tag->body &&
        !gt_str_contains(visitor->text->as.str, "inline"))
        gt_site_report(&visitor->site, &unknown_partial, visitor->text, NULL,
                       "uses the partial \"%.*s\", but defines none",
                       GT_STR_ARGS(tag->expression->word));
}

static void check_text(gt_text_visitor *visitor)
{
    reader *self = (reader *)visitor;
    check_braces(visitor);
    if (!gt_is_root(visitor->role, gt_pointer_root(visitor)))
        return;
    gt_read_path path =
        split(visitor->site.checker->arena, visitor->text, visitor->text->as.str, '/');
    path.is_after_call = visitor->role == GT_IN_VARS_OUT;
    gt_check_name(&visitor->site, &self->names, &path);
}

/* Whether the node's output surely lacks `key`. Only that of some builtins is known. */
static bool output_lacks(const gt_node *node, const char *key)
{
    static const char *const fixed[] = {"answers", "ok", "key", "value", "found", NULL};
    const gt_node_kind kind = gt_node_kind_of(gt_node_builtin(node));
    if (node->output_mapping || gt_text_in(key, fixed))
        return false;
    if (kind != GT_NODE_EMIT && kind != GT_NODE_WAIT)
        return kind == GT_NODE_VAR_SET || kind == GT_NODE_STATE_GET || kind == GT_NODE_STATE_SET;
    const gt_value *output = gt_get(node->input, "input");
    output = output ? output : gt_get(node->input, "payload");
    output = output && kind == GT_NODE_EMIT ? output : node->input;
    return gt_value_type(output) != GT_TEXT && !gt_get(output, key);
}

static const char *const condition_roots[] = {"in",     "entry",    "node",  "prev", "vars",
                                              "config", "response", "event", NULL};

/* A component's output may have any key, so this guesses only where the rest of the test fits. */
static const char *meant_condition_root(const reader *self, const gt_read_path *path,
                                        gt_str literal)
{
    const char *key = path->keys[0], *name = path->keys[1];
    const char *nearest = gt_nearest_word(condition_roots, key);
    if (gt_text_is(nearest, "event"))
        return gt_str_starts_with(literal, "on_") ? nearest : NULL;
    if (gt_text_is(nearest, "node"))
        return is_node(self, name) ? nearest : NULL;
    if (gt_text_is(nearest, "vars"))
        return gt_get(self->names.variables, name) ? nearest : NULL;
    return !name ? NULL : gt_text_is(key, "input") ? "in" : nearest;
}

static void check_event(const gt_site *site, const gt_value *text, gt_str literal)
{
    static const char *const events[] = {"on_success", "on_complete", "on_submit", "on_error",
                                         "on_cancel",  "on_timeout",  NULL};
    const char *event = gt_arena_str(site->checker->arena, literal);
    const char *nearest = gt_nearest_word(events, event);
    if (nearest && gt_starts_with(event, "on") && !gt_text_is(nearest, event))
        gt_site_report(site, &unknown_event, text, nearest,
                       "asks for the event \"%s\", which is no standard one", event);
}

static void check_condition(reader *self, const gt_value *text)
{
    const gt_site *site = &self->visitor.site;
    if (gt_value_type(text) != GT_TEXT || gt_condition_fault(text->as.str))
        return;
    const gt_condition condition = gt_condition_parse(text->as.str);
    gt_read_path path = split(site->checker->arena, text, condition.path, '.');
    path.is_after_call = true;
    if (gt_str_is(condition.path, "event"))
        check_event(site, text, condition.literal);
    if (gt_text_in(path.keys[0], condition_roots)) {
        gt_check_name(site, &self->names, &path);
        return;
    }
    const char *meant = meant_condition_root(self, &path, condition.literal);
    if (!meant && path.keys[1] && is_node(self, path.keys[0]))
        meant = meant_root(self, path.keys[0]);
    if (meant ? !gt_get(site->node->input, path.keys[0]) : output_lacks(site->node, path.keys[0]))
        report_root(self, &unknown_condition_root, &path, meant);
}

gt_status gt_check_paths(const gt_checker *checker)
{
    reader self = {{.on_text = check_text, .on_tag = check_partial, .on_path = check_template_path},
                   gt_find_names(checker)};
    GT_EACH_CHECKED_FLOW(flow, checker->subject)
    {
        GT_TRY(gt_walk_begin(checker, &flow->graph, &self.names.walk));
        GT_EACH_NODE (node, &flow->graph) {
            self.visitor.site = (gt_site){checker, flow, node};
            self.names.told = gt_new_map(checker->arena);
            gt_visit_texts(&self.visitor);
            GT_EACH_ROUTE (route, &node->routing)
                check_condition(&self, route->condition);
        }
    }
    return GT_OK;
}
