/* Lists the page's requests. src/page/dev/types.d.ts has the forms of the answers. */
#include "dev/live/api.h"

#include "dev/live/recording.h"
#include "host/web/pattern.h"
#include "serve/http/status.h"
#include "value/codec/codec.h"

typedef struct call {
    const gt_task *task;
    const gt_workbench *bench;
    gt_dialogue *dialogue;
    const gt_value *names; /* from the path */
    const gt_value *body;
    const gt_value *answer;
} call;

static gt_status give_state(call *self)
{
    gt_value *state = gt_new_map(self->task->arena);
    gt_put(state, "build", self->bench->report);
    gt_put(state, "pack", self->bench->outline);
    gt_put_text(state, "session", self->dialogue->session_id);
    gt_put_text(state, "flow", gt_dialogue_flow(self->dialogue, self->bench));
    gt_put_text(state, "tenant", self->dialogue->tenant);
    gt_put(state, "turns", self->dialogue->turns);
    self->answer = state;
    return GT_OK;
}

static gt_status give_trace(call *self)
{
    const size_t index = strtoul(gt_get_text(self->names, "index"), NULL, 10);
    self->answer = gt_value_at(self->dialogue->traces, index);
    return self->answer ? GT_OK
                        : gt_fail(self->task->error, GT_ERR_NOT_FOUND, "there is no such turn");
}

static gt_status take_message(call *self)
{
    GT_TRY(gt_dialogue_say(self->task, self->dialogue, self->bench, self->body));
    return give_state(self);
}

static gt_status start_again(call *self)
{
    const char *flow_id = gt_get_text(self->body, "flow");
    if (flow_id && !gt_get(gt_get(self->bench->outline, "flows"), flow_id))
        return gt_fail(self->task->error, GT_ERR_USAGE, "the pack has no flow \"%s\"", flow_id);
    GT_TRY(
        gt_dialogue_begin(self->task, self->dialogue, flow_id, gt_get_text(self->body, "tenant")));
    return give_state(self);
}

static gt_status save_test(call *self)
{
    const char *file;
    GT_TRY(gt_recording_save(self->task, self->dialogue, self->bench,
                             gt_get_text(self->body, "name"), &file));
    self->answer =
        gt_new_pair(self->task->arena, GT_STR("file"), gt_new_text(self->task->arena, file));
    return GT_OK;
}

static gt_status dispatch(call *self, const gt_inbound *request)
{
    static const struct {
        const char *method, *pattern;
        gt_status (*run)(call *self);
    } endpoints[] = {
        {"GET", "/api/state", give_state},       {"GET", "/api/traces/{index}", give_trace},
        {"POST", "/api/messages", take_message}, {"POST", "/api/restart", start_again},
        {"POST", "/api/tests", save_test},
    };
    if (gt_text_is(request->method, "POST") && gt_value_type(self->body) != GT_MAP)
        return gt_fail(self->task->error, GT_ERR_USAGE, "the body must be a JSON object");
    for (size_t i = 0; i < GT_COUNT(endpoints); i++) {
        self->names = gt_pattern_match(self->task->arena, endpoints[i].pattern, request->path);
        if (self->names && gt_text_is(request->method, endpoints[i].method))
            return endpoints[i].run(self);
    }
    return gt_fail(self->task->error, GT_ERR_NOT_FOUND, "no route has this path");
}

static gt_reply_code code_of(gt_status status)
{
    switch (status) {
    case GT_ERR_USAGE:
    case GT_ERR_INVALID:
    case GT_ERR_EXISTS:
        return GT_REPLY_BAD_REQUEST;
    case GT_ERR_NOT_FOUND:
        return GT_REPLY_NOT_FOUND;
    default:
        return GT_REPLY_FAILED;
    }
}

gt_outbound gt_dev_answer(const gt_task *task, const gt_workbench *bench, gt_dialogue *dialogue,
                          const gt_inbound *request)
{
    call self = {task, bench, dialogue, .body = gt_json_parse_quietly(task, request->body)};
    const gt_status status = gt_task_end(task, dispatch(&self, request));
    if (status == GT_OK)
        return gt_outbound_json(task->arena, GT_REPLY_OK, self.answer);
    const gt_error *error = task->error;
    const gt_value *message =
        gt_new_text(task->arena, gt_format(task->arena, "%s%s%s", error->message,
                                           error->hint[0] ? "; " : "", error->hint));
    return gt_outbound_refusal(task->arena, code_of(status),
                               gt_value_text(gt_mask_apply(&bench->mask, task->arena, message)));
}
