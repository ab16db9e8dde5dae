/* A turn goes through the host's own code, so a flow sees and says the same here as in `start`. */
#include "dev/live/dialogue.h"

#include "crypto/secret.h"
#include "host/replies.h"
#include "host/turn/chat.h"
#include "host/turn/converse.h"
#include "runtime/pack_list.h"

enum {
    MOST_TURNS = 500,
    MOST_STEPS = 1000,           /* of one turn; of the later ones only a failure is shown */
    MOST_TRACED_BYTES = 64 << 20 /* After so many, the nodes' inputs and outputs are left out. */
};

gt_status gt_dialogue_begin(const gt_task *task, gt_dialogue *dialogue, const char *flow_id,
                            const char *tenant)
{
    if (tenant && !gt_is_id(tenant))
        return gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is not a tenant's name", tenant);
    gt_arena *arena = gt_arena_new();
    GT_AUTO(gt_dialogue)
    fresh = {arena, .tenant = gt_arena_text(arena, tenant ? tenant : "default"),
             .flow_id = flow_id ? gt_arena_text(arena, flow_id) : NULL, .turns = gt_new_list(arena),
             .traces = gt_new_list(arena)};
    const gt_task own = {task->context, arena, task->error};
    GT_TRY(gt_task_end(&own, gt_random_id(&own, &fresh.session_id)));
    GT_TRY(gt_storage_open(&own, &(gt_storage_options){.name = "dev"}, &fresh.storage));
    const gt_dialogue old = *dialogue;
    *dialogue = fresh;
    fresh = old;
    return GT_OK;
}

void gt_dialogue_release(gt_dialogue *dialogue)
{
    gt_storage_close(dialogue->storage);
    gt_arena_free(dialogue->arena);
}

const char *gt_dialogue_flow(const gt_dialogue *dialogue, const gt_workbench *bench)
{
    return dialogue->flow_id && gt_get(gt_get(bench->outline, "flows"), dialogue->flow_id)
               ? dialogue->flow_id
               : gt_get_text(bench->outline, "default_flow");
}

typedef struct tracer {
    gt_context caller; /* comes first, for gt_context_intercept */
    gt_arena *arena;
    gt_dialogue *dialogue;
    const gt_workbench *bench;
    gt_value *steps;
    gt_value *path;          /* a list of {flow, node, failed}, one for each step */
    gt_value *log;           /* the lines since the last step ended */
    const gt_value *culprit; /* the place of the first step that failed the flow */
} tracer;

static size_t weight_of(const gt_value *value)
{
    size_t weight = sizeof *value + gt_value_str(value).size;
    for (size_t i = 0; i < gt_value_count(value); i++)
        weight += weight_of(gt_value_at(value, i));
    return weight;
}

static const gt_value *keep(tracer *self, const gt_value *value)
{
    if (self->dialogue->traced_bytes > MOST_TRACED_BYTES)
        return gt_new_text(self->arena, "(left out, because the conversation is too large)");
    self->dialogue->traced_bytes += weight_of(value);
    return value ? gt_value_copy(self->arena, value) : NULL;
}

static void hear_log(void *user, const gt_diagnostic *diagnostic)
{
    tracer *self = user;
    if (self->dialogue->traced_bytes <= MOST_TRACED_BYTES)
        gt_push(self->log, keep(self, gt_new_text(self->arena, diagnostic->message)));
}

static gt_value *place_of(gt_arena *arena, const char *flow_id, const char *node_id)
{
    gt_value *place = gt_new_map(arena);
    gt_put_text(place, "flow", flow_id);
    gt_put_text(place, "node", node_id);
    return place;
}

/* A called flow can fail between two of its steps. Only the message then names its node. */
static const gt_value *blame(const tracer *self, const gt_value *place, const char *message)
{
    const gt_value *before = gt_value_at(self->path, gt_value_count(self->path) - 1);
    const char *named = gt_format(self->arena, "flow \"%s\", node \"%s\"",
                                  gt_str_of(gt_get_text(before, "flow")).data,
                                  gt_str_of(gt_get_text(before, "node")).data);
    return before && strstr(message, named) ? before : place;
}

static void hear_step(void *user, const gt_run_event *event)
{
    tracer *self = user;
    if (gt_value_count(self->steps) >= MOST_STEPS && !event->error)
        return;
    gt_value *place = place_of(self->arena, event->caller->flow_id, event->caller->node_id);
    gt_put_bool(place, "failed", event->error || gt_output_is_failure(event->output));
    gt_put_uint(place, "microseconds", event->nanoseconds / 1000);
    if (event->error && !self->culprit)
        self->culprit = blame(self, place, event->error);
    gt_push(self->path, place);
    gt_value *step = gt_value_clone(self->arena, place);
    gt_put(step, "input", keep(self, event->input));
    gt_put(step, "output", keep(self, event->output));
    gt_put_text(step, "error", event->error);
    gt_put(step, "log", self->log);
    gt_push(self->steps, step);
    self->log = gt_new_list(self->arena);
}

/* A failure between two steps, such as a route's, belongs to the node that ran last. */
static const gt_value *describe_failure(const tracer *self, const gt_error *error)
{
    const size_t count = gt_value_count(self->path);
    const gt_value *place = self->culprit ? self->culprit : gt_value_at(self->path, count - 1);
    const char *flow_id = gt_get_text(place, "flow"), *node_id = gt_get_text(place, "node");
    gt_value *failure = place_of(self->arena, flow_id, node_id);
    gt_put_text(failure, "message", error->message);
    gt_put_text(failure, "hint", error->hint);
    if (place) {
        const gt_value *flow = gt_get(gt_get(self->bench->outline, "flows"), flow_id);
        gt_put(failure, "file", gt_get(flow, "file"));
        gt_put(failure, "line", gt_get(gt_get(gt_get(flow, "nodes"), node_id), "line"));
    }
    return failure;
}

static gt_scope scope_of(gt_arena *arena, const gt_dialogue *dialogue, const gt_workbench *bench)
{
    const gt_site_pack *app = &bench->app;
    return (gt_scope){.tenant = dialogue->tenant,
                      .team = "default",
                      .runtime = bench->runtime,
                      .app = app,
                      .tenancy = {sizeof(gt_tenancy), dialogue->tenant, .secrets = app->secrets,
                                  .allowed_hosts = bench->grants.allowed_hosts,
                                  .pack_settings = gt_new_pair(arena, gt_str_of(app->manifest->id),
                                                               app->setup->settings)},
                      .grant.caller.env = bench->runtime->services.grant.caller.env};
}

/* A run that fails, or that only shows a card, leaves the wait as it was. */
static void note_wait(gt_dialogue *dialogue, const gt_observer *observer)
{
    const gt_run_result *result = observer->result;
    if (result && result->snapshot)
        dialogue->waiting = place_of(dialogue->arena, result->flow_id, result->node_id);
    else if (result && (result->resumed || observer->has_restarted))
        dialogue->waiting = NULL;
}

static void add_turn(const tracer *self, const gt_observer *observer, const gt_value *input,
                     gt_value *turn)
{
    const gt_run_result *result = observer->result;
    gt_put_text(turn, "status", !result ? "failed" : result->snapshot ? "pending" : "done");
    gt_put_bool(turn, "restarted", observer->has_restarted);
    gt_put(turn, "path", self->path);
    gt_value *trace = gt_new_map(self->arena);
    gt_put(trace, "input", input);
    if (result)
        gt_put(trace, "result",
               result->snapshot ? gt_value_without(self->arena, result->output, "resume")
                                : result->output);
    gt_put(trace, "steps", self->steps);

    gt_dialogue *dialogue = self->dialogue;
    if (gt_value_count(self->path) && !observer->has_restarted)
        gt_put(turn, "resumed", dialogue->waiting);
    note_wait(dialogue, observer);
    gt_put(turn, "waiting", dialogue->waiting);
    gt_push(dialogue->turns, gt_mask_apply(&self->bench->mask, dialogue->arena, turn));
    gt_push(dialogue->traces, gt_mask_apply(&self->bench->mask, dialogue->arena, trace));
}

gt_status gt_dialogue_say(const gt_task *task, gt_dialogue *dialogue, const gt_workbench *bench,
                          const gt_value *sent)
{
    if (!bench->pack)
        return gt_fail(task->error, GT_ERR_INVALID, "the source has not built yet");
    if (gt_value_count(dialogue->turns) == MOST_TURNS)
        return gt_fail(task->error, GT_ERR_INVALID, "the conversation is full; start again");
    gt_arena *arena = task->arena;
    const gt_scope scope = scope_of(arena, dialogue, bench);
    const gt_value *input, *replies = NULL;
    GT_TRY(gt_chat_input(task, &scope, dialogue->session_id, sent, &input));

    tracer self = {
        task->context,     arena, dialogue, bench, gt_new_list(arena), gt_new_list(arena),
        gt_new_list(arena)};
    const gt_task traced = {gt_context_intercept(&self.caller, hear_log), arena, task->error};
    gt_observer observer = {NULL, gt_dialogue_flow(dialogue, bench), hear_step, &self};
    GT_AUTO(gt_ledger) ledger = {task, dialogue->storage, GT_CHAT_PROVIDER};
    gt_ledger_begin(&ledger);
    const gt_status status = gt_converse(&traced, &scope, GT_CHAT_PROVIDER, dialogue->session_id,
                                         input, &replies, &observer);
    gt_value *turn = gt_new_map(arena);
    gt_put(turn, "sent", sent);
    gt_put(turn, "replies", status == GT_OK ? replies : gt_replies_apology(arena));
    if (status != GT_OK)
        gt_put(turn, "failure", describe_failure(&self, task->error));
    GT_TRY(gt_ledger_commit(&ledger));
    add_turn(&self, &observer, input, turn);
    return gt_arena_check(dialogue->arena, task->error);
}
