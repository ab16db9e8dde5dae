/* A node's routes, reduced to the simplest form that says the same. */
#include "flow/parts.h"

#define ROUTE_FIELDS                                                                               \
    GT_FIELDS(GT_OPTIONAL("to", GT_AS_TEXT), GT_OPTIONAL("out", GT_AS_BOOL),                       \
              GT_OPTIONAL("reply", GT_AS_BOOL), GT_OPTIONAL("status", GT_AS_TEXT),                 \
              GT_OPTIONAL("condition", GT_AS_TEXT), GT_OPTIONAL("on_message", GT_AS_BOOL))

const gt_schema gt_schema_of_route = {ROUTE_FIELDS, .unknown = GT_UNKNOWN_REFUSE};
static const gt_schema legacy_route = {ROUTE_FIELDS, .unknown = GT_UNKNOWN_IGNORE};

gt_status gt_flow_check_target(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_value *name)
{
    const gt_str text = gt_value_str(name);
    gt_error *error = place->task->error;
    if (gt_get_str(compiler->nodes, text))
        return GT_OK;
    const gt_status failure = gt_schema_fail(place, name, "no node is named \"%s\"", text.data);
    if (gt_text_is(place->key, "to") && (gt_str_is(text, "out") || gt_str_is(text, "reply")))
        return gt_hint(failure, error, "write \"%s: true\" in place of \"to: %s\"", text.data,
                       text.data);
    return gt_suggest(failure, error, gt_nearest_key(compiler->nodes, text.data));
}

/* Null counts as absent. */
static const gt_value *text_of(const gt_value *route, const char *key)
{
    const gt_value *value = gt_get(route, key);
    return gt_value_is_none(value) ? NULL : value;
}

static bool says(const gt_value *route, const char *key)
{
    return gt_value_is_true(gt_get(route, key));
}

static bool leads_out(const gt_value *route)
{
    return gt_text_is(gt_get_text(route, "to"), "out");
}

/* The check reads "status: 1.5" as text. The route takes that text, and keeps all else as it is. */
static const gt_value *with_texts(gt_arena *arena, const gt_value *route, const gt_value *checked)
{
    gt_value *copy = NULL;
    GT_EACH_MEMBER (member, checked) {
        const gt_value *typed = gt_get_str(route, member->key);
        if (member->value->type != GT_TEXT || gt_value_type(typed) == GT_TEXT)
            continue;
        copy = copy ? copy : gt_value_clone(arena, route);
        gt_put_shared(copy, member->key, member->value);
    }
    return copy ? copy : route;
}

static gt_status check_route(const gt_flow_compiler *compiler, const gt_place *place,
                             const gt_value *route, gt_value *routes)
{
    if (gt_value_type(route) != GT_MAP)
        return gt_hint(gt_schema_fail(place, route, "expected a route, found %s",
                                      gt_type_phrase(gt_value_type(route))),
                       place->task->error, "a route is a map, as in \"- to: answer\"");
    const gt_value *checked;
    GT_TRY(gt_schema_check_at(place, compiler->strict ? &gt_schema_of_route : &legacy_route, route,
                              &checked));
    gt_push(routes, with_texts(compiler->arena, route, checked));
    return gt_arena_check(compiler->arena, place->task->error);
}

/* Upstream refuses a `next` here, so no bytes of its own are at stake, and `to` runs anywhere. */
static const gt_value *respell_next(const gt_place *place, const gt_value *routes)
{
    gt_arena *arena = place->task->arena;
    gt_value *respelt = gt_at_line(gt_new_list(arena), routes->line);
    GT_EACH_ITEM (route, routes) {
        const gt_value *next = gt_get(route, "to") ? NULL : gt_get(route, "next");
        gt_value *copy = next ? gt_at_line(gt_new_map(arena), route->line) : NULL;
        GT_EACH_MEMBER (member, next ? route : NULL)
            gt_put_shared(copy, gt_str_is(member->key, "next") ? GT_STR("to") : member->key,
                          member->value);
        gt_push(respelt, next ? copy : route);
        if (next)
            gt_warn(place->task, "FLOW_ROUTE_NEXT", place->options->file, next->line,
                    "%s: \"next\" is read as \"to\", which the Rust tool insists on",
                    gt_place_path(place));
    }
    return respelt;
}

/* What the routes of one node have between them. */
typedef struct survey {
    bool conditional;   /* one has a condition, or waits for a message */
    bool has_condition; /* one has that key, be it null */
    size_t plain_count; /* of the first routes, which do nothing but lead to a node */
} survey;

static survey survey_routes(const gt_value *routes)
{
    survey found = {0};
    bool plain = true;
    GT_EACH_ITEM (route, routes) {
        found.conditional |= text_of(route, "condition") || says(route, "on_message");
        found.has_condition |= gt_get(route, "condition") != NULL;
        plain &= text_of(route, "to") && !says(route, "out") && !says(route, "reply");
        found.plain_count += plain;
    }
    return found;
}

/* Runners know "to: out" only as a lone route. Upstream lets it by after a route that is not plain,
 * so that builds here too. */
static gt_status check_targets(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_value *routes, survey found, bool *astray)
{
    const size_t count = gt_value_count(routes);
    for (size_t i = 0; i < count; i++) {
        const gt_value *route = gt_value_at(routes, i);
        const bool needs_node =
            found.conditional || (count > 1 && i < found.plain_count && !found.has_condition);
        if (!text_of(route, "to") || (leads_out(route) && !needs_node))
            continue;
        const gt_place item = gt_place_of_item(place, i), to = gt_place_of_key(&item, "to");
        GT_TRY(gt_recover_noting(place->task,
                                 gt_flow_check_target(compiler, &to, gt_get(route, "to")),
                                 GT_FLOW_ROUTE_UNKNOWN, astray));
    }
    return GT_OK;
}

static const gt_value *next_of(gt_arena *arena, const gt_value *to)
{
    return gt_new_pair(arena, GT_STR("next"), gt_new_pair(arena, GT_STR("node_id"), to));
}

/* NULL if the route has no simple form. */
static const gt_value *simplify_one(const gt_flow_compiler *compiler, const gt_value *route)
{
    gt_arena *arena = compiler->arena;
    if (says(route, "reply"))
        return gt_new_text(arena, "reply");
    if (text_of(route, "status"))
        return NULL;
    if (leads_out(route) || says(route, "out"))
        return compiler->end;
    const gt_value *to = text_of(route, "to");
    return to ? next_of(arena, to) : NULL;
}

static const gt_value *branch_of(gt_arena *arena, const gt_value *routes)
{
    gt_value *on_status = gt_new_map(arena);
    const gt_value *fallback = NULL;
    GT_EACH_ITEM (route, routes) {
        const gt_value *status = text_of(route, "status");
        if (status)
            gt_put_shared(on_status, status->as.str, gt_get(route, "to"));
        else
            fallback = gt_get(route, "to");
    }
    gt_value *branch = gt_new_map(arena);
    gt_put(branch, "on_status", gt_value_sorted(arena, on_status));
    gt_put(branch, "default", fallback);
    return gt_new_pair(arena, GT_STR("branch"), branch);
}

static const gt_value *simplify(const gt_flow_compiler *compiler, const gt_value *routes,
                                survey found)
{
    const size_t count = gt_value_count(routes);
    if (found.conditional || found.has_condition)
        return NULL;
    if (count == 0)
        return compiler->end;
    if (count == 1)
        return simplify_one(compiler, gt_value_at(routes, 0));
    return found.plain_count == count ? branch_of(compiler->arena, routes) : NULL;
}

/* The node in "[{to: node}]". Most routing is just that, and so skips the general checks. */
static const gt_value *sole_target(const gt_flow_compiler *compiler, const gt_value *routes)
{
    const gt_value *route = gt_value_at(routes, 0), *to = gt_get(route, "to");
    if (gt_value_count(routes) != 1 || gt_value_count(route) != 1 || gt_value_type(to) != GT_TEXT)
        return NULL;
    return !gt_str_is(to->as.str, "out") && gt_get_str(compiler->nodes, to->as.str) ? to : NULL;
}

static gt_status compile_word(const gt_flow_compiler *compiler, const gt_place *place,
                              const gt_value *source, const gt_value **routing)
{
    const gt_str word = gt_value_str(source);
    if (gt_str_is(word, "out") || gt_str_is(word, "reply")) {
        *routing = gt_str_is(word, "out") ? compiler->end : source;
        return GT_OK;
    }
    gt_arena *arena = compiler->arena;
    const char *found = source->type == GT_TEXT ? gt_format(arena, "\"%s\"", word.data)
                                                : gt_type_phrase(source->type);
    return gt_hint(gt_schema_fail(place, source,
                                  "expected \"out\", \"reply\" or a list of routes, found %s",
                                  found),
                   place->task->error, "to go on to a node, write \"routing: [{to: %s}]\"",
                   gt_get_str(compiler->nodes, word) ? word.data : "NODE");
}

gt_status gt_flow_compile_routing(const gt_flow_compiler *compiler, const gt_place *place,
                                  const gt_value *source, const gt_value **routing)
{
    /* A bare "routing:" is likely a route that lost its indent, so it passes only in old flows. */
    if (!source || (source->type == GT_NULL && !compiler->strict)) {
        *routing = compiler->end;
        return GT_OK;
    }
    if (source->type != GT_LIST)
        return compile_word(compiler, place, source, routing);
    const gt_value *to = sole_target(compiler, source);
    if (to) {
        *routing = next_of(compiler->arena, to);
        return GT_OK;
    }

    if (compiler->strict)
        source = respell_next(place, source);
    gt_value *routes = gt_at_line(gt_new_list(compiler->arena), gt_value_line(source));
    GT_TRY(gt_arena_check(compiler->arena, place->task->error));
    for (size_t i = 0; i < gt_value_count(source); i++) {
        const gt_place item = gt_place_of_item(place, i);
        GT_TRY(check_route(compiler, &item, gt_value_at(source, i), routes));
    }
    const survey found = survey_routes(routes);
    bool astray = false;
    GT_TRY(check_targets(compiler, place, routes, found, &astray));
    *compiler->broken |= astray;

    gt_arena *arena = compiler->arena;
    const gt_value *simple = astray ? compiler->end : simplify(compiler, routes, found);
    *routing =
        simple ? simple : gt_new_pair(arena, GT_STR("custom"), gt_value_sorted(arena, routes));
    return GT_OK;
}
