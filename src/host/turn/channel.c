/* Calls a channel's provider, and names what belongs to the channel. */
#include "host/turn/channel.h"

#include <gtpack/run.h>

#include "runtime/pack_list.h"

static const char *owner_of(gt_arena *arena, const gt_channel *channel)
{
    return gt_format(arena, "%s %s", channel->is_direct_line ? "direct-line" : "webhook",
                     channel->provider->manifest->id);
}

const char *gt_channel_queue(gt_arena *arena, const gt_channel *channel, const char *session_id)
{
    const gt_scope *scope = channel->scope;
    return GT_STORAGE_KEY(arena, gt_format(arena, "%s/", scope->tenant), scope->grant.caller.env,
                          scope->team, owner_of(arena, channel), session_id);
}

gt_ledger gt_channel_ledger(const gt_task *task, const gt_channel *channel, bool is_provider)
{
    const gt_site_base *base = channel->scope->base;
    return (gt_ledger){task, base->storage, owner_of(task->arena, channel),
                       base->options.session_seconds, is_provider};
}

static gt_status run_flow(const gt_task *task, const gt_channel *channel, const char *flow_id,
                          const gt_value *input, const gt_value **output)
{
    const gt_run_options how = {sizeof how, &task->context, flow_id,
                                .tenancy = &channel->scope->tenancy};
    const gt_run_result *result;
    GT_TRY(gt_runtime_run(channel->scope->runtime, channel->provider->manifest->id, input, &how,
                          task->arena, &result, task->error));
    *output = result->output;
    return GT_OK;
}

static gt_status call_component(const gt_task *task, const gt_channel *channel,
                                const char *operation, const gt_value *input,
                                const gt_value **output)
{
    gt_runtime *runtime = channel->scope->runtime;
    const gt_value *entry = channel->provider->provider;
    GT_AUTO(gt_target) target = {0};
    GT_TRY(gt_target_find_provider(task, runtime, channel->provider->hosted->loaded,
                                   gt_get_text(entry, "provider_id"),
                                   gt_get_text(entry, "provider_type"), &target));
    target.operation = operation;
    GT_AUTO(gt_state_use) state = {&runtime->services, .is_isolated = true};
    const gt_call call = {input, .grant = &channel->scope->grant, .state = &state};
    return gt_target_call(task, runtime, &target, &call, output);
}

gt_status gt_channel_call(const gt_task *task, const gt_channel *channel, const char *operation,
                          const gt_value *input, const gt_value **output)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    const bool is_flow =
        gt_index_find(&channel->provider->hosted->loaded->graph_index, gt_str_of(operation), NULL);
    const gt_status status =
        (is_flow ? run_flow : call_component)(task, channel, operation, input, output);
    if (status == GT_OK || status == GT_ERR_CANCELLED || status == GT_ERR_MEMORY)
        return status;
    gt_error_prefix(task->error, "%s", operation);
    return gt_error_rekind(task->error, GT_ERR_RUNTIME);
}

const char *gt_provider_complaint(const gt_value *output)
{
    const gt_value *ok = gt_get(output, "ok"), *error = gt_get(output, "error");
    if (gt_value_type(ok) != GT_BOOL || gt_value_is_true(ok))
        return NULL;
    const char *const places[] = {gt_value_text(error), gt_get_text(error, "message"),
                                  gt_get_text(output, "message")};
    for (size_t i = 0; i < GT_COUNT(places); i++)
        if (places[i])
            return places[i];
    return "it gave no reason";
}

gt_value *gt_channel_config(gt_arena *arena, const gt_channel *channel)
{
    const gt_site_pack *pack = channel->provider;
    gt_value *config = gt_value_clone(arena, pack->setup->settings);
    GT_EACH_MEMBER (question, pack->setup->questions) {
        const gt_value *secret = gt_get_str(pack->secrets, question->key);
        if (secret)
            gt_put_str(config, gt_value_str(question->value),
                       gt_new_str(arena, gt_value_str(secret)));
    }
    return config;
}

gt_value *gt_channel_fields(gt_arena *arena, const gt_channel *channel)
{
    gt_value *fields = gt_new_map(arena);
    gt_put_text(fields, "tenant", channel->scope->tenant);
    gt_put_text(fields, "team", channel->scope->team);
    if (channel->provider) /* The chat page has none. */
        gt_put_text(fields, "provider", channel->provider->manifest->id);
    return fields;
}

void gt_channel_log_failure(const gt_task *task, const gt_channel *channel, const char *event,
                            gt_value *fields, const gt_value *hidden)
{
    gt_value *all = gt_new_list(task->arena);
    gt_push(all, channel->scope->tenancy.pack_secrets);
    gt_push(all, hidden);
    gt_put_text(fields, "kind", gt_status_name(task->error->kind));
    gt_put_text(fields, "cause", gt_log_redact(task->arena, task->error->message, all));
    gt_log_event(&channel->scope->base->log, GT_SEVERITY_ERROR, event, fields);
}
