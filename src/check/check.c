/* The table of checks. A new check gets a file in check/rules/ and a row here. */
#include "check/check.h"

#include "check/rules/rule.h"
#include "pack/routes/routes.h"

enum {
    MOST_SUGGESTIONS = 100
};

typedef enum occasion {
    ALWAYS,
    UNLESS_BOUND, /* A build of a pack.yaml skips it, having bound every node already. */
    UNLESS_BUILDING,
    FOR_AUTHOR /* Only an examined source gets it, since only its author can act on it. */
} occasion;

/* The checks run in this order. Neighbouring checks of flows run together, one flow at a time. */
static const struct check {
    occasion when;
    gt_subject_check *of_subject;
    gt_flow_check *of_flow;
} checks[] = {
    {ALWAYS, .of_subject = gt_check_extensions},
    {ALWAYS, .of_subject = gt_check_declarations},
    {ALWAYS, .of_flow = gt_check_entrypoints},
    {UNLESS_BOUND, .of_flow = gt_check_calls},
    {UNLESS_BUILDING, .of_flow = gt_check_routing},
    {UNLESS_BUILDING, .of_flow = gt_check_expressions},
    {UNLESS_BUILDING, .of_flow = gt_check_cards},
    {FOR_AUTHOR, .of_flow = gt_check_builtins},
    {FOR_AUTHOR, .of_flow = gt_check_choices},
    {FOR_AUTHOR, .of_flow = gt_check_runner},
    {FOR_AUTHOR, .of_subject = gt_check_paths},
    {FOR_AUTHOR, .of_subject = gt_check_loops},
    {FOR_AUTHOR, .of_subject = gt_check_assets},
    {UNLESS_BUILDING, .of_subject = gt_check_reach},
    {UNLESS_BUILDING, .of_subject = gt_check_oauth},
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
    gt_value *index = gt_new_map(subject->task->arena);
    for (size_t i = 0; i < subject->flow_count; i++)
        gt_put_uint(index, subject->flows[i].graph.id, i);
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

static bool is_due(const gt_subject *subject, occasion when)
{
    if (when == FOR_AUTHOR)
        return subject->folder && !subject->building;
    return when == ALWAYS || !subject->building ||
           (when == UNLESS_BOUND && subject->manifest->shape == GT_MANIFEST_CONTENT);
}

static void check_flows(const gt_checker *checker, size_t first)
{
    const gt_subject *subject = checker->subject;
    for (size_t flow = 0; flow < subject->flow_count; flow++)
        for (size_t i = first; i < GT_COUNT(checks) && checks[i].of_flow; i++)
            if (is_due(subject, checks[i].when))
                checks[i].of_flow(checker, &subject->flows[flow]);
}

gt_status gt_check_subject(const gt_subject *subject, const gt_value **routes)
{
    const gt_task *task = subject->task;
    unsigned suggestions = MOST_SUGGESTIONS;
    const gt_checker checker = {subject,
                                task->arena,
                                index_components(subject),
                                index_flows(subject),
                                &suggestions,
                                gt_new_map(task->arena)};
    GT_TRY(check_static_routes(subject, routes));
    for (size_t i = 0; i < GT_COUNT(checks); i++) {
        if (checks[i].of_subject && is_due(subject, checks[i].when))
            GT_TRY(checks[i].of_subject(&checker));
        if (checks[i].of_flow && (i == 0 || !checks[i - 1].of_flow))
            check_flows(&checker, i);
    }
    return gt_task_end(task, gt_check_cancelled(task));
}
