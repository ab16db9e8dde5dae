/* A run that waits, as a value and as it is kept for its session. It holds neither the input nor
 * the configuration: the run that resumes it brings its own. */
#include "runtime/flow/engine.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

enum {
    VERSION = 1,
    OWN_LEVELS = 4 /* around a node's output */
};

static const gt_schema snapshot_schema = {GT_FIELDS(
    GT_REQUIRED("pack_id", GT_AS_TEXT), GT_REQUIRED("flow_id", GT_AS_TEXT),
    GT_REQUIRED("next_node", GT_AS_TEXT), GT_REQUIRED("awaiting_submit", GT_AS_BOOL),
    GT_REQUIRED("state", GT_AS_RECORD(GT_REQUIRED("nodes", GT_AS_MAP(GT_AS_MAP(GT_AS_ANY))),
                                      GT_REQUIRED("vars", GT_AS_MAP(GT_AS_ANY)))))};

static gt_caller session_caller(const gt_run *run, const gt_graph *graph)
{
    gt_caller caller = run->grant.caller;
    caller.pack_id = run->pack->manifest->id;
    caller.flow_id = graph->id;
    caller.session_id = run->options.session_id;
    return caller;
}

/* A JSON list, so that no id can pass for a part of another. */
static gt_status session_key(const gt_task *task, const gt_caller *caller, gt_str *key)
{
    gt_value *ids = gt_new_list(task->arena);
    gt_push_text(ids, caller->pack_id);
    gt_push_text(ids, caller->flow_id);
    gt_push_text(ids, caller->session_id);
    return gt_json_encode(task, ids, GT_JSON_COMPACT, key);
}

gt_status gt_session_claim(const gt_task *task, const gt_run *run, const gt_graph *graph,
                           gt_state_claim *claim)
{
    const gt_caller caller = session_caller(run, graph);
    gt_str key;
    GT_TRY(session_key(task, &caller, &key));
    const gt_hash address = gt_state_address(&caller, GT_STATE_SESSIONS, key.data);
    return gt_state_claim_take(task, run->state.services, &address, GT_WAIT_FOR_EVER, claim);
}

gt_status gt_session_read(const gt_task *task, gt_run *run, const gt_graph *graph,
                          const gt_value **snapshot)
{
    const gt_caller caller = session_caller(run, graph);
    gt_str key, json;
    *snapshot = NULL;
    GT_TRY(session_key(task, &caller, &key));
    GT_TRY(gt_state_read(task, run->state.services, &caller, GT_STATE_SESSIONS, key.data, &json));
    run->session_version = gt_state_version(json);
    run->has_read_session = true;
    if (!json.data)
        return GT_OK;
    gt_task deeper = *task;
    uint64_t *depth = &deeper.context.limits[GT_LIMIT_DEPTH];
    *depth = gt_add_capped(*depth, OWN_LEVELS);
    return gt_json_parse(&deeper, json, NULL, snapshot);
}

gt_status gt_session_write(const gt_task *task, const gt_run *run, const gt_graph *graph,
                           const gt_value *snapshot)
{
    const gt_caller caller = session_caller(run, graph);
    gt_str key, json = {0};
    GT_TRY(session_key(task, &caller, &key));
    if (snapshot)
        GT_TRY(gt_json_encode(task, snapshot, GT_JSON_COMPACT, &json));
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, json.size, NULL));
    return gt_state_write(task, run->state.services, &caller, GT_STATE_SESSIONS, key.data,
                          run->has_read_session ? &run->session_version : NULL,
                          snapshot ? &json : NULL);
}

gt_status gt_snapshot_take(const gt_task *task, const gt_frame *frame, const gt_value **snapshot)
{
    gt_value *taken = gt_new_map(task->arena);
    gt_put_uint(taken, "version", VERSION);
    gt_put_text(taken, "pack_id", frame->run->pack->manifest->id);
    gt_put_text(taken, "flow_id", frame->graph->id);
    gt_put_text(taken, "next_node", frame->node->name);
    gt_put_bool(taken, "awaiting_submit", frame->wait == GT_WAIT_SUBMIT);
    gt_put(taken, "state", gt_value_copy(task->arena, gt_memory_save(task->arena, &frame->memory)));
    *snapshot = taken;
    /* What could not be resumed is refused now, while the session still holds its last wait. */
    GT_AUTO(gt_memory) trial = {0};
    return gt_memory_start(task, &trial, NULL, gt_get(taken, "state"));
}

gt_status gt_snapshot_resume(const gt_task *task, gt_frame *frame, const gt_value *snapshot,
                             const gt_value *input)
{
    uint64_t version;
    if (!gt_value_uint(gt_get(snapshot, "version"), &version) || version != VERSION)
        return gt_fail(task->error, GT_ERR_INVALID, "the snapshot's \"version\" is not %d",
                       VERSION);
    const gt_value *checked;
    GT_TRY(gt_schema_check(task, &snapshot_schema, snapshot,
                           &(gt_schema_options){.unknown = GT_UNKNOWN_IGNORE}, &checked));
    const char *pack_id = gt_get_text(snapshot, "pack_id");
    if (!gt_text_is(pack_id, frame->run->pack->manifest->id))
        return gt_fail(task->error, GT_ERR_INVALID, "the snapshot is of the pack \"%s\"", pack_id);

    const gt_graph *graph;
    GT_TRY(gt_run_find_flow(task, frame->run, gt_get_text(snapshot, "flow_id"), &graph));
    GT_TRY(gt_memory_start(task, &frame->memory, input, gt_get(snapshot, "state")));
    frame->answering = gt_value_is_true(gt_get(snapshot, "awaiting_submit"));
    return gt_frame_enter(task, frame, graph, gt_get_text(snapshot, "next_node"));
}
