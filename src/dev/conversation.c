/* The turns of a test. */
#include "dev/conversation.h"

#include "base/buffer.h"
#include "dev/test_file.h"
#include "flow/expression/lookup.h"
#include "value/codec/codec.h"

static const gt_value *mock(void *user, const gt_caller *caller)
{
    const gt_conversation *self = user;
    return gt_test_mock(self->task->arena, self->test, caller->flow_id, caller->node_id);
}

static void note_step(void *user, const gt_run_event *event)
{
    const gt_conversation *self = user;
    gt_value *nodes = (gt_value *)gt_get(self->reached, event->caller->flow_id); /* our own */
    if (!gt_get(nodes, event->caller->node_id))
        gt_put_bool(nodes, event->caller->node_id, true);
}

static const char *show(const gt_conversation *self, const gt_value *value)
{
    gt_str json;
    if (!value)
        return "nothing";
    if (gt_json_encode(self->task, value, GT_JSON_COMPACT, &json) == GT_OK)
        return json.data;
    gt_arena_mark_failed(self->task->arena); /* a parsed value can fail only for lack of memory */
    return "";
}

/* `pointer` is NULL for the turn's status, and `found` is NULL if the pointer leads nowhere. */
static gt_value *add_failure(const gt_conversation *self, const char *pointer,
                             const gt_value *expected, const gt_value *found)
{
    gt_value *failure = gt_push_map(self->failures);
    const char *what = !pointer ? "status" : pointer[0] ? pointer : "the result";
    gt_put_text(failure, "message",
                gt_format(self->task->arena, "turn %zu: %s: expected %s, found %s", self->turn,
                          what, show(self, expected), show(self, found)));
    gt_put_uint(failure, "line", gt_value_line(expected));
    gt_put_uint(failure, "turn", self->turn);
    if (pointer)
        gt_put_text(failure, "pointer", pointer);
    gt_put(failure, "expected", expected);
    gt_put(failure, "found", found);
    return failure;
}

/* The snapshot of a wait is long, and says nothing to the reader. */
static void hint_at_result(const gt_conversation *self, gt_value *failure, const gt_value *result)
{
    gt_arena *arena = self->task->arena;
    if (gt_get(result, "resume"))
        result = gt_value_without(arena, result, "resume");
    gt_put_text(failure, "hint", gt_format(arena, "the result is %s", show(self, result)));
}

static const char *pointer_to(gt_arena *arena, const char *parent, const gt_value *group, size_t at)
{
    const char *key = gt_value_key(group, at);
    if (!key)
        return gt_format(arena, "%s/%zu", parent, at);
    GT_AUTO(gt_buffer) pointer = {0};
    gt_buffer_format(&pointer, "%s/", parent);
    for (; *key; key++) {
        if (*key == '~' || *key == '/')
            gt_buffer_add_text(&pointer, *key == '~' ? "~0" : "~1");
        else
            gt_buffer_add_byte(&pointer, *key);
    }
    return gt_buffer_keep(&pointer, arena).data;
}

static bool have_same_shape(const gt_value *a, const gt_value *b)
{
    if (a->type != gt_value_type(b) || gt_value_count(a) != gt_value_count(b))
        return false;
    GT_EACH_MEMBER (member, a)
        if (!gt_get_str(b, member->key))
            return false;
    return a->type == GT_LIST || a->type == GT_MAP;
}

/* JSON has one kind of number, so 3 equals 3.0. */
static bool are_equal(const gt_value *a, const gt_value *b)
{
    double x, y;
    if (a->type != gt_value_type(b) && gt_value_float(a, &x) && gt_value_float(b, &y))
        return x == y;
    return gt_value_equal(a, b);
}

/* Goes into lists and maps of one shape, to name the very places that differ. */
static void compare(const gt_conversation *self, const char *pointer, const gt_value *expected,
                    const gt_value *found)
{
    if (!have_same_shape(expected, found)) {
        if (!are_equal(expected, found))
            add_failure(self, pointer, expected, found);
        return;
    }
    for (size_t i = 0; i < gt_value_count(expected); i++)
        compare(self, pointer_to(self->task->arena, pointer, expected, i), gt_value_at(expected, i),
                expected->type == GT_MAP ? gt_get_str(found, expected->as.group.members[i].key)
                                         : gt_value_at(found, i));
}

static void judge(const gt_conversation *self, const gt_value *turn, const char *status,
                  const gt_value *result)
{
    gt_arena *arena = self->task->arena;
    const gt_value *wanted = gt_get(turn, "status");
    if (!wanted)
        wanted = gt_at_line(gt_new_text(arena, "done"), turn->line);
    if (!gt_text_is(gt_value_text(wanted), status)) {
        hint_at_result(self, add_failure(self, NULL, wanted, gt_new_text(arena, status)), result);
        return;
    }
    GT_EACH_MEMBER (expected, gt_get(turn, "expect")) {
        const gt_str pointer = expected->key;
        const gt_value *found = pointer.size ? gt_lookup_pointer(arena, result, pointer) : result;
        if (found)
            compare(self, pointer.data, expected->value, found);
        else
            hint_at_result(self, add_failure(self, pointer.data, expected->value, NULL), result);
    }
}

/* A test sees the result as `run` prints it, where bytes are a list of numbers. */
static gt_status judge_as_json(const gt_conversation *self, const gt_value *turn,
                               const gt_run_result *run)
{
    gt_str json;
    const gt_value *result;
    GT_TRY(gt_json_encode(self->task, run->output, GT_JSON_COMPACT, &json));
    GT_TRY(gt_json_parse(self->task, json, NULL, &result));
    judge(self, turn, run->snapshot ? "pending" : "done", result);
    return GT_OK;
}

static gt_status take_turn(gt_conversation *self, const gt_value *turn)
{
    const gt_task *task = self->task;
    const gt_run_options options = {
        sizeof options,       &task->context,       gt_get_text(self->test, "flow"),
        .session_id = "test", .on_step = note_step, .user = self,
        .mock = mock};
    const gt_value *input = gt_get(turn, "input");
    const gt_run_result *run;
    const gt_status status =
        gt_runtime_run(self->runtime, self->pack_id, input ? input : gt_new_map(task->arena),
                       &options, task->arena, &run, task->error);
    if (status == GT_OK)
        return judge_as_json(self, turn, run);
    if (status == GT_ERR_UNSUPPORTED)
        gt_error_hint(task->error, "give the node an output under \"mocks\"");
    /* Any other failure is not the flow's own, so `status: failed` must not pass for it. */
    if (status != GT_ERR_RUNTIME && status != GT_ERR_INVALID && status != GT_ERR_LIMIT)
        return status;
    gt_value *result = gt_new_map(task->arena);
    gt_put_text(result, "status", "failed");
    gt_put_text(gt_put_map(result, "error"), "message", task->error->message);
    judge(self, turn, "failed", result);
    return GT_OK;
}

gt_status gt_conversation_run(gt_conversation *self)
{
    GT_EACH_ITEM (turn, gt_get(self->test, "turns")) {
        self->turn++;
        const gt_status status = take_turn(self, turn);
        if (status != GT_OK) {
            gt_error_prefix(self->task->error, "turn %zu", self->turn);
            self->task->error->line = turn->line;
        }
        if (status != GT_OK || gt_value_count(self->failures))
            return status;
    }
    return GT_OK;
}
