/* A run from the outside: its settings, where it starts, and what it gives back. */
#include "runtime/flow/engine.h"
#include "runtime/flow/message.h"
#include "runtime/flow/navigation.h"
#include "runtime/pack_list.h"

/* A key that the map has as it stands is not cut at its dots. */
static const gt_value * override(gt_arena *arena, const gt_value *map, gt_str key,
                                 const gt_value *value)
{
    gt_value *whole = gt_map_edit(arena, map), *inner = whole;
    for (gt_str part; !gt_get_str(inner, key) && memchr(key.data, '.', key.size);) {
        gt_str_split(&key, '.', &part);
        gt_value *deeper = gt_map_edit(arena, gt_get_str(inner, part));
        gt_put_str(inner, part, deeper);
        inner = deeper;
    }
    gt_put_str(inner, key, value);
    return whole;
}

static const gt_value *merge_config(gt_arena *arena, const gt_run *run)
{
    const gt_value *config = gt_map_edit(arena, run->pack->manifest->config);
    GT_EACH_MEMBER (setting, run->options.config)
        config = override(arena, config, setting->key, setting->value);
    return config;
}

static gt_status resume(const gt_task *task, gt_frame *frame, const gt_graph *graph,
                        const gt_value *input, bool *resumed)
{
    const gt_run_options *options = &frame->run->options;
    const gt_value *snapshot = options->snapshot;
    if (!snapshot && options->session_id && !options->restart && !options->node_id)
        GT_TRY(gt_session_read(task, frame->run, graph, &snapshot));
    *resumed = snapshot != NULL;
    return snapshot ? gt_snapshot_resume(task, frame, snapshot, input) : GT_OK;
}

static gt_status start(const gt_task *task, gt_frame *frame, const gt_graph *graph,
                       const gt_value *input, bool *resumed)
{
    /* A run that waits outranks a button's node. Neither is shown the keys that name it. */
    const char *node = frame->run->options.node_id;
    const char *target = gt_message_target(gt_message_metadata(input));
    if (!node && target && gt_graph_find(graph, gt_str_of(target))) {
        node = target;
        input = gt_message_without_target(task->arena, input);
    }
    const gt_status status = resume(task, frame, graph, input, resumed);
    if (status == GT_ERR_INVALID || status == GT_ERR_NOT_FOUND) {
        gt_error_prefix(task->error, "cannot resume");
        return gt_hint(gt_error_rekind(task->error, GT_ERR_INVALID), task->error,
                       "--restart gives up the run that waits");
    }
    if (status != GT_OK || *resumed)
        return status;
    GT_TRY(gt_memory_start(task, &frame->memory, input, NULL));
    return gt_frame_enter(task, frame, graph, node);
}

/* Sets the result's output if the message names a card that is no node. The card takes the place
 * of the flow's entry, so it is shown only to those who may run that node. */
static gt_status reply_with_card(const gt_task *task, const gt_run *run, const gt_graph *graph,
                                 const gt_value *metadata, gt_run_result *result)
{
    const gt_run_options *options = &run->options;
    const char *target = gt_message_target(metadata);
    if (!target || options->node_id || options->snapshot || gt_graph_find(graph, gt_str_of(target)))
        return GT_OK;
    gt_meter meter = {task};
    const gt_value *card;
    GT_TRY(gt_card_open(&meter, run->pack->pack, metadata, &card));
    if (!card)
        return GT_OK;
    const gt_node *entry;
    GT_TRY(gt_graph_node(graph, NULL, &entry, task->error));
    const gt_caller caller = gt_run_caller(run, graph, entry);
    if (options->allow)
        GT_TRY(options->allow(options->user, &caller, task->error));

    gt_value *reply = gt_new_map(task->arena);
    gt_put(reply, "renderedCard", gt_value_copy(task->arena, card));
    *result =
        (gt_run_result){reply, .flow_id = gt_arena_text(task->arena, graph->id), .node_id = ""};
    GT_TRY(gt_cards_translate(&meter, run->pack->pack, metadata, &result->output));
    return gt_arena_check(task->arena, task->error);
}

static gt_status conclude(const gt_task *task, const gt_frame *frame, const gt_value *metadata,
                          gt_run_result *result)
{
    gt_arena *arena = task->arena;
    const gt_memory *memory = &frame->memory;
    const gt_value *response = gt_memory_result(arena, memory);
    if (frame->wait == GT_WAIT_NEXT)
        response = gt_value_count(memory->emitted) ? memory->emitted : gt_new_null(arena);
    GT_TRY(gt_arena_check(memory->arena, task->error));
    result->output = gt_value_copy(arena, response);
    GT_TRY(
        gt_cards_translate(&(gt_meter){task}, frame->run->pack->pack, metadata, &result->output));
    result->flow_id = gt_arena_text(arena, frame->graph->id);
    result->node_id = gt_arena_text(arena, frame->last->name);
    result->steps = frame->run->steps;
    if (frame->wait == GT_WAIT_NONE)
        return GT_OK;

    GT_TRY(gt_snapshot_take(task, frame, &result->snapshot));
    gt_value *pending = gt_new_map(arena);
    gt_put_text(pending, "status", "pending");
    gt_put(pending, "reason", gt_value_copy(arena, frame->reason));
    gt_put(pending, "resume", result->snapshot);
    gt_put(pending, "response", result->output);
    result->output = pending;
    return GT_OK;
}

static gt_status run_flow(const gt_task *task, gt_run *run, const gt_value *input,
                          gt_run_result *result)
{
    const gt_run_options *options = &run->options;
    const gt_graph *graph;
    if (options->snapshot && (options->node_id || options->restart))
        return gt_fail(task->error, GT_ERR_USAGE, "a run cannot both resume and start afresh");
    GT_TRY(gt_grant_choose(task, &run->runtime->services.grant, options->tenancy, &run->grant));
    GT_TRY(gt_run_find_flow(task, run, options->flow_id, &graph));
    run->config = merge_config(task->arena, run);

    GT_AUTO(gt_state_claim) claim = {0};
    if (options->session_id)
        GT_TRY(gt_session_claim(task, run, graph, &claim));
    const gt_value *metadata = gt_message_metadata(input);
    GT_TRY(reply_with_card(task, run, graph, metadata, result));
    GT_AUTO(gt_frame) frame = {run};
    if (!result->output) {
        GT_TRY(start(task, &frame, graph, input, &result->resumed));
        GT_TRY(gt_frame_run(task, &frame));
        GT_TRY(conclude(task, &frame, metadata, result));
    }
    const bool wait_changed =
        result->snapshot || result->resumed || options->restart || options->node_id;
    return options->session_id && wait_changed
               ? gt_session_write(task, run, graph, result->snapshot)
               : GT_OK;
}

gt_status gt_runtime_run(gt_runtime *runtime, const char *pack_id, const gt_value *input,
                         const gt_run_options *options, gt_arena *arena,
                         const gt_run_result **result, gt_error *error)
{
    *result = NULL;
    /* Callbacks and traces need an error, also where the caller wants none. */
    gt_error unwanted;
    GT_AUTO(gt_run) run = {runtime, .state = {&runtime->services, .is_flow = true}};
    GT_TRY(GT_OPTIONS_READ(&run.options, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, run.options.context, arena, error ? error : &unwanted));
    *task.error = (gt_error){0};
    GT_OWNED(gt_loaded_pack) pack = pack_id ? gt_runtime_find(runtime, pack_id) : NULL;
    if (!pack)
        return gt_fail(error, GT_ERR_NOT_FOUND, "no pack \"%s\" is registered",
                       pack_id ? pack_id : "");
    run.pack = pack;
    gt_run_result *outcome = GT_NEW(arena, gt_run_result);
    if (!outcome)
        return gt_fail_memory(error);
    gt_timer_start(&run.timer, &task);
    const gt_status status = gt_task_end(&task, run_flow(&task, &run, input, outcome));
    if (status != GT_OK)
        return gt_error_rekind(error, gt_timer_check(&run.timer, &task, status));
    *result = outcome;
    return GT_OK;
}
