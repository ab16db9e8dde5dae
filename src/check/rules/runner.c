/* Warns of templates, maps and conditions that work here, but not on Greentic's Rust runner. */
#include "check/rules/texts.h"
#include "flow/expression/condition.h"
#include "flow/expression/lookup.h"
#include "flow/expression/template.h"

#define TEMPLATE "FLOW_RUNNER_TEMPLATE"

static const gt_rule taken_for_path = {
    TEMPLATE, GT_RULE_ADVISES,
    "end it with other text, or with the comment {{![]}}, which is no part of a path"};
static const gt_rule section = {TEMPLATE, GT_RULE_ADVISES, "use #if, #unless, #each or #with"};
static const gt_rule bracket = {TEMPLATE, GT_RULE_ADVISES,
                                "write a dot and no quotes, as in items.[0] and in.[first name]"};
static const gt_rule slash = {TEMPLATE, GT_RULE_ADVISES,
                              "start at a root such as /prev; before plain text, write {{!}}"};
static const gt_rule lacking_root = {"FLOW_RUNNER_ROOT", GT_RULE_ADVISES,
                                     "to run there too, read the value from in or node.NAME"};
static const gt_rule ignored_map = {"FLOW_RUNNER_IGNORES", GT_RULE_ADVISES,
                                    "to run there too, reshape the output in the next node"};
static const gt_rule ignored_event = {"FLOW_RUNNER_IGNORES", GT_RULE_ADVISES,
                                      "write a condition, as in event == \"on_error\""};
static const gt_rule ignored_status = {"FLOW_RUNNER_IGNORES", GT_RULE_ADVISES,
                                       "write a condition, as in status == \"paid\""};

typedef struct comparison {
    gt_text_visitor visitor; /* first, so that a callback finds the rest */
    const gt_value *faulty;  /* the last text that got a finding, since one is enough */
} comparison;

static void report(gt_text_visitor *visitor, const gt_rule *rule, const char *what)
{
    comparison *self = (comparison *)visitor;
    if (self->faulty != visitor->text)
        gt_site_report(&visitor->site, rule, visitor->text, NULL, "has %s", what);
    self->faulty = visitor->text;
}

static gt_str without_braces(gt_str text)
{
    while (gt_str_starts_with(text, "{"))
        text = gt_str_skip(text, 1);
    while (text.size && text.data[text.size - 1] == '}')
        text.size--;
    return gt_str_trim(text);
}

/* The runner's paths may hold any character, so only brackets out of place make a text none. */
static bool has_sound_brackets(gt_str text)
{
    size_t opened = SIZE_MAX;
    for (size_t at = 0; at < text.size; at++) {
        const bool is_open = opened != SIZE_MAX;
        if (text.data[at] == '[' ? is_open : text.data[at] == ']' && (!is_open || at == opened + 1))
            return false;
        opened = text.data[at] == '[' ? at : text.data[at] == ']' ? SIZE_MAX : opened;
    }
    return opened == SIZE_MAX;
}

/* The runner takes all that is between a text's outer braces for one path. */
static bool is_taken_for_path(gt_str text)
{
    text = gt_str_trim(text);
    if (!gt_str_starts_with(text, "{{") || !gt_str_is(gt_str_skip(text, text.size - 2), "}}"))
        return false;
    const gt_str inside = without_braces(text);
    return gt_lookup_length(inside, GT_LOOKUP_STRICT) != inside.size && has_sound_brackets(inside);
}

static void check_text(gt_text_visitor *visitor)
{
    const gt_checker *checker = visitor->site.checker;
    const gt_str text = visitor->text->as.str;
    const char *root = visitor->role == GT_IN_OUTPUT_MAP ? NULL : gt_pointer_root(visitor);
    if (root && !gt_is_root(visitor->role, root))
        report(visitor, &slash,
               gt_format(checker->arena,
                         "the text \"%s\", which the Rust runner takes for a pointer, and fails on",
                         text.data));
    else if (is_taken_for_path(text) &&
             gt_mapping_check_text(&(gt_meter){checker->subject->task}, text) == GT_OK)
        report(visitor, &taken_for_path,
               "a template that starts and ends with a tag, which the Rust runner takes for one "
               "path, and renders as nothing");
}

static void check_tag(gt_text_visitor *visitor, const gt_tag *tag)
{
    if (tag->kind == GT_TAG_OPEN && !tag->partial && (tag->inverted || !tag->expression->helper))
        report(visitor, &section,
               gt_format(visitor->site.checker->arena,
                         "the section {{%c%.*s}}, on which the Rust runner fails",
                         tag->inverted ? '^' : '#', GT_STR_ARGS(tag->expression->word)));
}

static bool has_foreign_bracket(gt_str path)
{
    for (size_t at = 1; at + 1 < path.size; at++)
        if (path.data[at] == '[' &&
            (!strchr("./", path.data[at - 1]) || strchr("\"'", path.data[at + 1])))
            return true;
    return false;
}

/* The root `config` is made for a pack.toml, whose form the runner does not load. */
static bool lacks_root(const gt_site *site, gt_str root)
{
    return gt_str_is(root, "config") &&
           site->checker->subject->manifest->shape != GT_MANIFEST_CONTENT;
}

static void check_path(gt_text_visitor *visitor, gt_str path, gt_path_start start)
{
    gt_str rest = path, root;
    if (start == GT_FROM_ROOTS && gt_lookup_take(&rest, &root) && lacks_root(&visitor->site, root))
        report(visitor, &lacking_root, "a path from \"config\", which the Rust runner lacks");
    else if (!visitor->is_lone && has_foreign_bracket(path))
        report(
            visitor, &bracket,
            gt_format(visitor->site.checker->arena,
                      "\"%.*s\" among other text, where the Rust runner cannot read its brackets",
                      GT_STR_ARGS(path)));
}

static void check_route(const gt_site *site, const gt_flow_route *route)
{
    gt_str path = gt_condition_parse(gt_value_str(route->condition)).path, root;
    if (gt_str_split(&path, '.', &root) && path.size &&
        (gt_str_is(root, "prev") || gt_str_is(root, "vars") || lacks_root(site, root)))
        gt_site_report(site, &lacking_root, route->condition, NULL,
                       "has a condition on \"%.*s\", which the Rust runner's conditions lack",
                       GT_STR_ARGS(root));
    if (route->event)
        gt_site_report(site, &ignored_event, gt_flow_route_target(route), NULL,
                       "has a route with \"event\", which the Rust runner takes whatever happened");
}

static void check_map(const gt_site *site, const gt_value *map, const char *what)
{
    if (map)
        gt_site_report(site, &ignored_map, map, NULL, "maps its %s, which the Rust runner ignores",
                       what);
}

void gt_check_runner(const gt_checker *checker, const gt_checked_flow *flow)
{
    GT_EACH_NODE (node, &flow->graph) {
        const gt_site site = {checker, flow, node};
        comparison self = {{site, check_text, check_tag, check_path}};
        gt_visit_texts(&self.visitor);
        check_map(&site, node->output_mapping, "output");
        check_map(&site, node->error_mapping, "error");
        if (gt_value_count(node->routing.on_status))
            gt_site_report(
                &site, &ignored_status, gt_value_at(node->routing.on_status, 0), NULL,
                "routes by status, where the Rust runner always takes the default route");
        GT_EACH_ROUTE (route, &node->routing)
            check_route(&site, route);
    }
}
