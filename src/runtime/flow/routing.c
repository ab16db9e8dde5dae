/* Chooses the node that follows a step. */
#include "flow/expression/condition.h"
#include "flow/expression/lookup.h"
#include "runtime/flow/engine.h"
#include "runtime/flow/message.h"

static const char *const success_events[] = {"on_success", "on_complete", "on_submit", NULL};
static const char *const failure_events[] = {"on_error", "on_cancel", "on_timeout", NULL};

bool gt_has_error_route(const gt_node *node)
{
    GT_EACH_ROUTE (route, &node->routing) {
        const char *condition = gt_value_text(route->condition);
        for (const char *const *event = failure_events; *event; event++)
            if ((condition && strstr(condition, *event)) || gt_text_is(route->event, *event))
                return true;
    }
    return false;
}

static bool names_event(const gt_flow_route *route, const char *event)
{
    const gt_condition condition = gt_condition_parse(gt_value_str(route->condition));
    return gt_text_is(route->event, event) ||
           (condition.test == GT_OPERATOR_EQUAL && gt_str_is(condition.path, "event") &&
            gt_str_is(condition.literal, event));
}

/* A component that does not say what happened is taken to mean what the routes ask about. */
static const char *event_of(const gt_step *step)
{
    const char *outcome = gt_get_text(step->output, "outcome");
    if (outcome)
        return outcome;
    const char *const *events = step->fault ? failure_events : success_events;
    for (const char *const *event = events; *event; event++)
        GT_EACH_ROUTE (route, &step->node->routing)
            if (names_event(route, *event))
                return *event;
    return events[0];
}

static const gt_value *condition_roots(const gt_step *step)
{
    gt_arena *arena = step->task.arena;
    const gt_memory *memory = &step->frame->memory;
    gt_value *roots = gt_map_edit(arena, step->output);
    const gt_value *entry = gt_message_entry(arena, memory->input, NULL);
    gt_put(roots, "entry", entry);
    gt_put(roots, "in", entry);
    gt_put(roots, "node", memory->outputs);
    gt_put(roots, "response", gt_message_response(arena, memory->input));
    gt_put_text(roots, "event", event_of(step));
    /* Other runners lack these roots, so an output's own key wins. */
    static const char *const extras[] = {"prev", "vars", "config"};
    for (size_t i = 0; i < GT_COUNT(extras); i++)
        if (!gt_get(roots, extras[i]))
            gt_put(roots, extras[i], i == 0 ? step->output : gt_get(step->roots, extras[i]));
    return roots;
}

static gt_status check_route(gt_step *step, const gt_flow_route *route, const gt_value *roots,
                             bool *applies)
{
    *applies = !route->event || gt_text_is(route->event, gt_get_text(roots, "event"));
    if (route->on_message)
        *applies &=
            step->frame->answering && gt_is_blank(gt_get_text(gt_get(roots, "response"), "action"));
    if (!*applies || gt_value_is_none(route->condition))
        return GT_OK;
    const gt_condition condition = gt_condition_parse(gt_value_str(route->condition));
    return gt_condition_check(&step->meter, &condition, roots, applies);
}

static gt_status follow_routes(gt_step *step, const char **next, bool *waits)
{
    GT_TRY(gt_meter_weigh(&step->meter, step->node->routing.custom, 0));
    const gt_value *roots = condition_roots(step);
    bool conditional = false;
    GT_EACH_ROUTE (route, &step->node->routing) {
        const char *to = gt_value_text(route->to ? route->to : route->next);
        bool applies = false;
        conditional |= !gt_value_is_none(route->condition) || route->on_message;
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

static const char *follow_branch(const gt_step *step, const gt_routing *routing)
{
    gt_str status;
    const char *next = NULL;
    if (gt_scalar_text(step->task.arena, gt_get(step->output, "status"), &status))
        next = gt_value_text(gt_get_str(routing->on_status, status));
    return next ? next : gt_value_text(routing->fallback);
}

gt_status gt_step_route(gt_step *step, const char **next, bool *waits)
{
    const gt_routing *routing = &step->node->routing;
    *waits = false;
    *next = routing->form == GT_ROUTING_BRANCH ? follow_branch(step, routing)
                                               : gt_value_text(routing->next);
    if (routing->form == GT_ROUTING_UNKNOWN)
        return gt_fail(step->task.error, GT_ERR_INVALID, "its routing has no known form");
    return routing->form == GT_ROUTING_CUSTOM ? follow_routes(step, next, waits) : GT_OK;
}
