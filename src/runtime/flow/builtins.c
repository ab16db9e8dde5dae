/* Runs the builtins that flow/builtins.c lists, or hands them to the embedding program. */
#include "flow/expression/template.h"
#include "runtime/flow/engine.h"
#include "runtime/flow/message.h"
#include "value/codec/codec.h"

enum {
    DEEPEST_CALL = 16
};

static gt_status need_text(const gt_step *step, const char *key, const char *other,
                           const char **text)
{
    *text = gt_value_text(gt_get_either(step->input, key, other));
    if (gt_is_blank(*text))
        return gt_fail(step->task.error, GT_ERR_RUNTIME, "%s needs text for \"%s\"",
                       step->node->target, key);
    return GT_OK;
}

static const gt_value *member_or_null(const gt_step *step, const char *key)
{
    const gt_value *value = gt_get(step->input, key);
    return value ? value : gt_new_null(step->task.arena);
}

static gt_status emit(gt_step *step)
{
    const gt_value *inner = gt_get_either(step->input, "input", "payload");
    step->output = inner ? inner : step->input;
    step->emits = true;
    return GT_OK;
}

static gt_status wait_for_input(gt_step *step)
{
    const gt_value *reason =
        gt_value_type(step->input) == GT_TEXT ? step->input : gt_get(step->input, "reason");
    step->output = step->input;
    step->frame->wait = GT_WAIT_NEXT;
    return gt_memory_keep(&step->task, &step->frame->memory, reason, &step->frame->reason);
}

static gt_status call_flow(gt_step *step)
{
    const gt_task *task = &step->task;
    const char *id;
    const gt_graph *graph;
    GT_TRY(need_text(step, "flow_id", "flow", &id));
    GT_TRY(gt_run_find_flow(task, step->frame->run, id, &graph));
    if (step->frame->depth == DEEPEST_CALL)
        return gt_fail(task->error, GT_ERR_LIMIT, "flows call each other more than %d deep",
                       DEEPEST_CALL);

    GT_TRY(gt_task_check_stack(task));

    GT_AUTO(gt_frame) inner = {step->frame->run, step->frame->depth + 1};
    GT_TRY(gt_memory_start(task, &inner.memory, gt_get(step->input, "input"), NULL));
    GT_TRY(gt_frame_enter(task, &inner, graph, NULL));
    GT_TRY(step->run_frame(task, &inner));
    if (inner.wait != GT_WAIT_NONE)
        return gt_hint(gt_fail(task->error, GT_ERR_RUNTIME,
                               "the flow \"%s\" waits at \"%s\", which a called flow cannot",
                               inner.graph->id, inner.last->name),
                       task->error, "reach it with flow.goto");
    step->output = gt_value_copy(task->arena, gt_memory_result(task->arena, &inner.memory));
    return GT_OK;
}

static gt_status go_to_flow(gt_step *step)
{
    step->sequel = GT_SEQUEL_JUMP;
    step->jump = step->input;
    step->output = member_or_null(step, "input");
    return GT_OK;
}

static gt_status set_var(gt_step *step)
{
    gt_arena *arena = step->task.arena;
    const char *name;
    GT_TRY(need_text(step, "name", NULL, &name));
    /* The input may be a view of the variables, and the trace shows it as it was. */
    step->input = gt_value_copy(arena, step->input);
    step->output = gt_new_pair(arena, GT_STR("ok"), gt_new_bool(arena, true));
    return gt_memory_set_vars(&step->task, &step->frame->memory,
                              gt_new_pair(arena, gt_str_of(name), member_or_null(step, "value")));
}

static gt_value *output_entry(gt_step *step, const char *key, const gt_value *value)
{
    gt_value *output = gt_new_map(step->task.arena);
    gt_put_text(output, "key", key);
    gt_put(output, "value", value);
    step->output = output;
    return output;
}

static gt_status get_state(gt_step *step)
{
    const gt_task *task = &step->task;
    const char *key;
    gt_str stored;
    GT_TRY(need_text(step, "key", NULL, &key));
    gt_run *run = step->frame->run;
    GT_TRY(gt_state_get(task, &run->state, &step->caller, key, &run->pack->writes, &stored));
    const gt_value *value = gt_new_null(task->arena);
    const gt_status status = stored.data ? gt_json_parse(task, stored, NULL, &value) : GT_OK;
    if (status == GT_ERR_INVALID)
        value = gt_new_str(task->arena, stored);
    else
        GT_TRY(status);
    gt_put_bool(output_entry(step, key, value), "found", stored.data != NULL);
    return GT_OK;
}

static gt_status set_state(gt_step *step)
{
    const gt_value *value = member_or_null(step, "value");
    const char *key;
    gt_str json;
    GT_TRY(need_text(step, "key", NULL, &key));
    output_entry(step, key, value);
    GT_TRY(gt_json_encode(&step->task, value, GT_JSON_COMPACT, &json));
    return gt_state_set(&step->task, &step->frame->run->state, &step->caller, key, &json);
}

static gt_status call_platform(gt_step *step)
{
    const gt_run_options *options = &step->frame->run->options;
    const gt_task *task = &step->task;
    if (!options->platform)
        return gt_hint(gt_fail(task->error, GT_ERR_UNSUPPORTED,
                               "the builtin \"%s\" needs an outside platform", step->node->target),
                       task->error, "a program that embeds the runtime can serve it");
    const gt_platform_call call = {&step->caller, step->node->target, step->node->operation,
                                   step->input};
    const gt_value *output = NULL;
    GT_TRY(options->platform(options->user, &call, task->arena, &output, task->error));
    return gt_step_accept(step, output ? output : gt_new_null(task->arena));
}

gt_status gt_step_builtin(gt_step *step)
{
    static gt_status (*const effects[])(gt_step *) = {
        [GT_NODE_EMIT] = emit,           [GT_NODE_WAIT] = wait_for_input,
        [GT_NODE_CALL] = call_flow,      [GT_NODE_GOTO] = go_to_flow,
        [GT_NODE_VAR_SET] = set_var,     [GT_NODE_STATE_GET] = get_state,
        [GT_NODE_STATE_SET] = set_state, [GT_NODE_PLATFORM] = call_platform,
    };
    const gt_node_kind kind = step->node->kind;
    if (kind == GT_NODE_PROVIDER)
        return gt_step_provider(step);
    const gt_value *input;
    GT_TRY(gt_mapping_render(&step->meter, step->node->mapping, step->roots,
                             kind == GT_NODE_VAR_SET ? GT_MAPPING_BOTH : GT_MAPPING_TEMPLATES,
                             &input));
    step->input = input;
    return effects[kind](step);
}
