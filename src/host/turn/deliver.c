/* Takes a message through a provider's three steps, and makes up for the real providers' habits. */
#include "host/turn/deliver.h"

#include "base/io/clock.h"
#include "crypto/base64.h"
#include "value/codec/codec.h"

enum {
    MOST_ATTEMPTS = 4,
    FIRST_PAUSE_MILLIS = 250
};

static gt_value *new_input(gt_arena *arena, const char *key, const gt_value *value)
{
    gt_value *input = gt_new_map(arena);
    gt_put_uint(input, "v", 1);
    gt_put(input, key, value);
    return input;
}

static gt_status check_output(const gt_task *task, const char *operation, const gt_value *output)
{
    const char *complaint = gt_provider_complaint(output);
    return complaint ? gt_fail(task->error, GT_ERR_RUNTIME, "%s failed: %s", operation, complaint)
                     : GT_OK;
}

/* A message can be encoded without a plan, so a failure to make one is passed over. */
static gt_status encode(const gt_task *task, const gt_channel *channel, const gt_value *message,
                        const gt_value **payload)
{
    gt_value *input = new_input(task->arena, "message", message);
    const gt_value *plan = NULL, *encoded;
    const gt_status status = gt_channel_call(task, channel, "render_plan", input, &plan);
    if (status != GT_ERR_RUNTIME)
        GT_TRY(status);
    gt_put(input, "plan",
           status == GT_OK && !gt_provider_complaint(plan) ? plan : gt_new_map(task->arena));
    GT_TRY(gt_channel_call(task, channel, "encode", input, &encoded));
    GT_TRY(check_output(task, "encode", encoded));
    *payload = gt_get(encoded, "payload");
    return gt_value_type(*payload) == GT_MAP
               ? GT_OK
               : gt_fail(task->error, GT_ERR_RUNTIME, "encode gave no payload");
}

/* Web chat loses a reply unless its body names the tenant, and gives a card without text a filler.
 * A provider whose body is a whole message, such as Telegram, reads its settings only there. */
static const gt_value *amend_body(gt_arena *arena, const gt_channel *channel,
                                  const gt_value *message, const gt_value *body)
{
    gt_value *amended = gt_value_clone(arena, body);
    if (channel->is_direct_line) {
        if (!gt_get(body, "tenant"))
            gt_put_text(amended, "tenant", channel->scope->tenant);
        if (!gt_get(message, "text") && gt_get(body, "adaptive_card"))
            gt_put_text(amended, "text", "");
    }
    if (gt_get(body, "tenant") && gt_get(body, "session_id"))
        gt_put_unless_empty(amended, "config", gt_channel_config(arena, channel));
    return amended;
}

static gt_status amend_payload(const gt_task *task, const gt_channel *channel,
                               const gt_value *message, const gt_value **payload)
{
    gt_str bytes;
    if (!gt_base64_decode(task->arena, gt_value_str(gt_get(*payload, "body_b64")), &bytes))
        return GT_OK;
    const gt_value *body = gt_json_parse_quietly(task, bytes);
    if (gt_value_type(body) != GT_MAP)
        return GT_OK;
    const gt_value *amended = amend_body(task->arena, channel, message, body);
    if (gt_value_equal(amended, body))
        return GT_OK;
    GT_TRY(gt_json_encode(task, amended, GT_JSON_COMPACT, &bytes));
    gt_value *changed = gt_value_clone(task->arena, *payload);
    gt_put(changed, "body_b64",
           gt_new_str(task->arena, gt_base64_encode(task->arena, bytes, GT_BASE64_STANDARD)));
    *payload = changed;
    return GT_OK;
}

static gt_status send_payload(const gt_task *task, const gt_channel *channel,
                              const gt_value *payload)
{
    gt_value *input = new_input(task->arena, "payload", payload);
    gt_put(input, "provider_type", gt_get(channel->provider->provider, "provider_type"));
    gt_value *tenant = gt_put_map(input, "tenant");
    gt_put_text(tenant, "tenant", channel->scope->tenant);
    gt_put_text(tenant, "team", channel->scope->team);
    gt_put_unless_empty(input, "config", gt_channel_config(task->arena, channel));
    for (unsigned count = 1;; count++) {
        const gt_value *output;
        GT_TRY(gt_channel_call(task, channel, "send_payload", input, &output));
        const gt_status status = check_output(task, "send_payload", output);
        if (status == GT_OK || count == MOST_ATTEMPTS ||
            !gt_value_is_true(gt_get(output, "retryable")))
            return status;
        GT_TRY(gt_pause(task, (uint64_t)FIRST_PAUSE_MILLIS << (count - 1)));
    }
}

gt_status gt_deliver(const gt_task *task, const gt_channel *channel, const gt_value *message)
{
    const gt_value *payload;
    GT_TRY(encode(task, channel, message, &payload));
    GT_TRY(amend_payload(task, channel, message, &payload));
    return send_payload(task, channel, payload);
}
