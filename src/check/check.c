/* The list of checks. */
#include "check/rules/rule.h"
#include "pack/routes/routes.h"

enum {
    MOST_SUGGESTIONS = 100
};

static const gt_value *index_components(const gt_subject *subject)
{
    const gt_manifest *manifest = subject->manifest;
    gt_value *index = gt_new_map(subject->task->arena);
    for (size_t i = 0; i < manifest->component_count; i++) {
        gt_value *operations = gt_put_map(index, manifest->components[i]->id);
        GT_EACH_ITEM (name, manifest->components[i]->operations)
            gt_put(operations, gt_value_text(name), name);
    }
    return index;
}

static const gt_value *index_flows(const gt_subject *subject)
{
    gt_arena *arena = subject->task->arena;
    gt_value *index = gt_new_map(arena);
    for (size_t i = 0; i < subject->flow_count; i++) {
        const gt_value *nodes = gt_get(subject->flows[i].graph, "nodes");
        gt_put(index, subject->flows[i].id, nodes ? nodes : gt_new_null(arena));
    }
    return index;
}

static gt_status check_static_routes(const gt_subject *subject, const gt_value **routes)
{
    const gt_context *context = &subject->task->context;
    const gt_routes_input input = {
        .extensions = subject->manifest->extensions,
        .file = subject->document,
        .look = subject->entries.look,
        .files = subject->entries.owner,
        .report = context->diagnose,
        .user = context->user,
    };
    const gt_status status = gt_routes_check(subject->task, &input, routes);
    return status == GT_ERR_INVALID ? GT_OK : status;
}

/* A build has checked the routes and bound the nodes of a pack.yaml, and spares itself another
 * walk over them all. */
static void check_flow(const gt_checker *checker, const gt_checked_flow *flow)
{
    const gt_subject *subject = checker->subject;
    gt_check_entrypoints(checker, flow);
    if (!subject->building || subject->manifest->shape == GT_MANIFEST_CONTENT)
        gt_check_calls(checker, flow);
    if (subject->building)
        return;
    gt_check_routing(checker, flow);
    gt_check_expressions(checker, flow);
    gt_check_cards(checker, flow);
}

gt_status gt_check_subject(const gt_subject *subject, const gt_value **routes)
{
    const gt_task *task = subject->task;
    unsigned suggestions = MOST_SUGGESTIONS;
    const gt_checker checker = {subject, task->arena, index_components(subject),
                                index_flows(subject), &suggestions};
    GT_TRY(check_static_routes(subject, routes));
    GT_TRY(gt_check_extensions(&checker));
    gt_check_declarations(&checker);
    for (size_t i = 0; i < subject->flow_count; i++)
        check_flow(&checker, &subject->flows[i]);
    if (!subject->building) {
        gt_check_reach(&checker);
        gt_check_oauth(&checker);
    }
    return gt_task_end(task, gt_check_cancelled(task));
}
