/* Takes the steps of a flow. Each runs a node, maps and remembers its output, and picks a route. */
#include <inttypes.h>

#include "base/io/clock.h"
#include "flow/expression/template.h"
#include "runtime/flow/engine.h"
#include "runtime/flow/message.h"

enum {
    DEFAULT_REDIRECTS = 3
};

static gt_status map_output(gt_step *step)
{
    const gt_value *mapping = step->fault ? step->node->error_mapping : step->node->output_mapping;
    if (!mapping || step->sequel != GT_SEQUEL_ROUTE)
        return GT_OK;
    gt_value *roots = gt_step_roots_with(step, "result", step->output);
    gt_put(roots, "prev", step->output);
    return gt_mapping_render(&step->meter, mapping, roots, GT_MAPPING_BOTH, &step->output);
}

static void add_answers(gt_step *step)
{
    gt_arena *arena = step->task.arena;
    const gt_value *fields = gt_message_fields(arena, step->frame->memory.input);
    const gt_value *wanted = gt_get(step->node->mapping, "answer_fields");
    gt_value *chosen = gt_new_map(arena);
    GT_EACH_ITEM (name, wanted)
        gt_put_shared(chosen, gt_value_str(name), gt_get_str(fields, gt_value_str(name)));
    gt_value *output = gt_map_edit(arena, step->output);
    gt_put(output, "answers", gt_value_type(wanted) == GT_LIST ? chosen : fields);
    step->output = output;
}

/* The input is still rendered, so that a mock hides no fault in a template. */
static gt_status accept_mock(gt_step *step, const gt_value *output)
{
    gt_arena *arena = step->task.arena;
    const gt_value *mapping = step->node->mapping, *input;
    if (step->node->kind == GT_NODE_PROVIDER)
        mapping = gt_value_without(arena, gt_value_without(arena, mapping, "in_map"), "out_map");
    GT_TRY(gt_mapping_render(&step->meter, mapping, step->roots, GT_MAPPING_TEMPLATES, &input));
    step->input = input;
    step->emits = step->node->kind == GT_NODE_EMIT;
    return gt_step_accept(step, output);
}

static gt_status call_node(gt_step *step)
{
    const gt_run_options *options = &step->frame->run->options;
    const gt_value *mock = options->mock ? options->mock(options->user, &step->caller) : NULL;
    if (mock)
        return accept_mock(step, mock);
    return step->node->kind == GT_NODE_COMPONENT ? gt_step_component(step) : gt_step_builtin(step);
}

static gt_status run_node(gt_step *step)
{
    const gt_run *run = step->frame->run;
    GT_TRY(gt_limit_check(&step->task, GT_LIMIT_FLOW_STEPS, run->steps, NULL));
    if (run->options.allow)
        GT_TRY(run->options.allow(run->options.user, &step->caller, step->task.error));
    step->roots = gt_memory_roots(step->task.arena, &step->frame->memory, run->config);
    GT_TRY(call_node(step));
    GT_TRY(gt_arena_check(step->task.arena, step->task.error));
    return map_output(step);
}

static gt_status run_and_trace(gt_step *step)
{
    gt_run *run = step->frame->run;
    gt_run_event report = {&step->caller, ++run->steps, step->frame->depth};
    const uint64_t start = gt_monotonic_nanoseconds();
    const gt_status status =
        gt_task_end(&step->task, gt_timer_check(&run->timer, &step->task, run_node(step)));
    if (!run->options.on_step)
        return status;
    report.nanoseconds = gt_monotonic_nanoseconds() - start;
    report.call = step->call;
    report.input = step->input;
    report.output = status == GT_OK ? step->output : NULL;
    report.error = status == GT_OK ? NULL : step->task.error->message;
    run->options.on_step(run->options.user, &report);
    return status;
}

static gt_status remember(gt_step *step)
{
    const gt_task *task = &step->task;
    gt_memory *memory = &step->frame->memory;
    const gt_value *kept, *vars;
    if (step->emits) {
        GT_TRY(gt_memory_keep(task, memory, step->output, &kept));
        gt_push(memory->emitted, kept);
    }
    if (step->frame->answering && step->sequel == GT_SEQUEL_ROUTE)
        add_answers(step);
    GT_TRY(gt_memory_record(task, memory, step->node->name, step->output, step->fault));
    step->output = memory->prev;
    if (!step->node->vars_out)
        return GT_OK;
    if (step->node->vars_out->type != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID, "\"vars_out\" must be a map");
    const gt_value *roots = gt_step_roots_with(step, "prev", step->output);
    GT_TRY(gt_mapping_render(&step->meter, step->node->vars_out, roots, GT_MAPPING_BOTH, &vars));
    return gt_memory_set_vars(task, memory, vars);
}

static gt_status jump(gt_step *step)
{
    gt_frame *frame = step->frame;
    uint64_t most = DEFAULT_REDIRECTS;
    gt_value_uint(gt_get(step->jump, "max_redirects"), &most);
    if (frame->memory.redirects >= most)
        return gt_hint(gt_fail(step->task.error, GT_ERR_RUNTIME,
                               "the run has jumped %" PRIu64 " times already", most),
                       step->task.error, "if it should jump more often, set \"max_redirects\"");
    const char *id = gt_value_text(gt_get_either(step->jump, "flow_id", "flow"));
    const char *node = gt_get_text(step->jump, "node");
    if (gt_is_blank(id))
        return gt_fail(step->task.error, GT_ERR_RUNTIME, "the jump names no flow");
    const gt_graph *graph;
    GT_TRY(gt_run_find_flow(&step->task, frame->run, id, &graph));
    frame->memory.redirects++;
    frame->memory.jump_input = frame->memory.prev;
    return gt_frame_enter(&step->task, frame, graph, gt_is_blank(node) ? NULL : node);
}

static gt_status route(gt_step *step)
{
    gt_frame *frame = step->frame;
    const gt_task *task = &step->task;
    const char *next;
    bool waits;
    GT_TRY(gt_step_route(step, &next, &waits));
    if (waits) {
        frame->wait = GT_WAIT_SUBMIT;
        const char *reason =
            gt_format(task->arena, "awaiting an answer at \"%s\"", step->node->name);
        return gt_memory_keep(task, &frame->memory, gt_new_text(task->arena, reason),
                              &frame->reason);
    }
    if (!next) {
        frame->node = NULL;
        if (frame->wait == GT_WAIT_NONE)
            return GT_OK;
        return gt_hint(gt_fail(task->error, GT_ERR_RUNTIME, "the wait has no node to resume at"),
                       task->error, "give it a route to the node that takes the answer");
    }
    GT_TRY(gt_graph_node(frame->graph, next, &frame->node, task->error));
    if (!frame->answering)
        return GT_OK;
    /* The action has chosen its route, and must not choose the next node's as well. */
    return gt_memory_set_input(task, &frame->memory,
                               gt_message_without_action(task->arena, frame->memory.input));
}

static gt_status advance(gt_step *step)
{
    GT_TRY(run_and_trace(step));
    GT_TRY(remember(step));
    if (step->sequel == GT_SEQUEL_ROUTE)
        return route(step);
    if (step->sequel == GT_SEQUEL_JUMP)
        return jump(step);
    step->frame->node = NULL;
    return GT_OK;
}

static gt_status take_step(const gt_task *task, gt_frame *frame)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_step step = {frame,
                    frame->node,
                    *task,
                    {&step.task},
                    gt_run_caller(frame->run, frame->graph, frame->node)};
    step.task.arena = arena;
    step.run_frame = gt_frame_run;
    gt_timer_bound_calls(&frame->run->timer, &step.task);
    step.call = frame->node->target;
    frame->last = frame->node;
    const gt_status status = gt_task_end(&step.task, advance(&step));
    frame->answering = false;
    return gt_timer_check(&frame->run->timer, task, status);
}

static gt_status get_ready(const gt_task *task, gt_frame *frame)
{
    GT_TRY(gt_check_cancelled(task));
    return gt_memory_tidy(task, &frame->memory);
}

gt_status gt_frame_run(const gt_task *task, gt_frame *frame)
{
    while (frame->node && frame->wait == GT_WAIT_NONE) {
        /* Time that runs out between two steps is told with the second, like time within it. */
        const gt_status ready = gt_timer_check(&frame->run->timer, task, get_ready(task, frame));
        if (ready != GT_OK && !frame->run->timer.has_reported)
            return ready;
        const char *flow = frame->graph->id, *node = frame->node->name;
        const gt_status status = ready == GT_OK ? take_step(task, frame) : ready;
        if (status == GT_OK)
            continue;
        gt_error_prefix(task->error, "flow \"%s\", node \"%s\"", flow, node);
        /* What a flow names and lacks is the flow's fault, not the caller's. */
        return status == GT_ERR_NOT_FOUND ? gt_error_rekind(task->error, GT_ERR_RUNTIME) : status;
    }
    return GT_OK;
}
