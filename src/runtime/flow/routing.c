/* Chooses the node that follows a step. */
#include "flow/expression/condition.h"
#include "flow/expression/lookup.h"
#include "runtime/flow/engine.h"
#include "runtime/flow/message.h"

static const char *const success_events[] = {"on_success", "on_complete", "on_submit", NULL};
static const char *const failure_events[] = {"on_error", "on_cancel", "on_timeout", NULL};

bool gt_has_error_route(const gt_node *node)
{
    GT_EACH_ITEM (route, gt_get(node->routing, "custom")) {
        const char *condition = gt_get_text(route, "condition");
        for (const char *const *event = failure_events; *event; event++)
            if ((condition && strstr(condition, *event)) ||
                gt_text_is(gt_get_text(route, "event"), *event))
                return true;
    }
    return false;
}

static bool names_event(const gt_value *route, const char *event)
{
    const gt_condition condition = gt_condition_parse(gt_value_str(gt_get(route, "condition")));
    return gt_text_is(gt_get_text(route, "event"), event) ||
           (condition.test == GT_OPERATOR_EQUAL && gt_str_is(condition.path, "event") &&
            gt_str_is(condition.literal, event));
}

/* A component that does not say what happened is taken to mean what the routes ask about. */
static const char *event_of(const gt_step *step, const gt_value *routes)
{
    const char *outcome = gt_get_text(step->output, "outcome");
    if (outcome)
        return outcome;
    const char *const *events = step->fault ? failure_events : success_events;
    for (const char *const *event = events; *event; event++)
        GT_EACH_ITEM (route, routes)
            if (names_event(route, *event))
                return *event;
    return events[0];
}

static const gt_value *condition_roots(const gt_step *step, const gt_value *routes)
{
    gt_arena *arena = step->task.arena;
    const gt_memory *memory = &step->frame->memory;
    gt_value *roots = gt_map_edit(arena, step->output);
    const gt_value *entry = gt_message_entry(arena, memory->input, NULL);
    gt_put(roots, "entry", entry);
    gt_put(roots, "in", entry);
    gt_put(roots, "node", memory->outputs);
    gt_put(roots, "response", gt_message_response(arena, memory->input));
    gt_put_text(roots, "event", event_of(step, routes));
    /* Other runners lack these roots, so an output's own key wins. */
    static const char *const extras[] = {"prev", "vars", "config"};
    for (size_t i = 0; i < GT_COUNT(extras); i++)
        if (!gt_get(roots, extras[i]))
            gt_put(roots, extras[i], i == 0 ? step->output : gt_get(step->roots, extras[i]));
    return roots;
}

static gt_status check_route(gt_step *step, const gt_value *route, const gt_value *roots,
                             bool *applies)
{
    const char *event = gt_get_text(route, "event");
    const gt_value *text = gt_get(route, "condition");
    *applies = !event || gt_text_is(event, gt_get_text(roots, "event"));
    if (gt_value_is_true(gt_get(route, "on_message")))
        *applies &=
            step->frame->answering && gt_is_blank(gt_get_text(gt_get(roots, "response"), "action"));
    if (!*applies || gt_value_is_none(text))
        return GT_OK;
    const gt_condition condition = gt_condition_parse(gt_value_str(text));
    return gt_condition_check(&step->meter, &condition, roots, applies);
}

static gt_status follow_routes(gt_step *step, const gt_value *routes, const char **next,
                               bool *waits)
{
    GT_TRY(gt_meter_weigh(&step->meter, routes, 0));
    const gt_value *roots = condition_roots(step, routes);
    bool conditional = false;
    GT_EACH_ITEM (route, routes) {
        const char *to = gt_value_text(gt_get_either(route, "to", "next"));
        bool applies = false;
        conditional |= !gt_value_is_none(gt_get(route, "condition")) ||
                       gt_value_is_true(gt_get(route, "on_message"));
        if (to)
            GT_TRY(check_route(step, route, roots, &applies));
        if (applies) {
            *next = to;
            return GT_OK;
        }
    }
    *waits = conditional;
    return GT_OK;
}

static const char *follow_branch(const gt_step *step, const gt_value *branch)
{
    gt_str status;
    const char *next = NULL;
    if (gt_scalar_text(step->task.arena, gt_get(step->output, "status"), &status))
        next = gt_value_text(gt_get_str(gt_get(branch, "on_status"), status));
    return next ? next : gt_get_text(branch, "default");
}

gt_status gt_step_route(gt_step *step, const char **next, bool *waits)
{
    const gt_value *routing = step->node->routing;
    const char *word = gt_value_text(routing);
    *waits = false;
    *next = gt_get_text(gt_get(routing, "next"), "node_id");
    if (*next || gt_value_is_none(routing) || gt_text_is(word, "end") || gt_text_is(word, "reply"))
        return GT_OK;
    if (gt_get(routing, "custom"))
        return follow_routes(step, gt_get(routing, "custom"), next, waits);
    if (!gt_get(routing, "branch"))
        return gt_fail(step->task.error, GT_ERR_INVALID, "its routing has no known form");
    *next = follow_branch(step, gt_get(routing, "branch"));
    return GT_OK;
}
