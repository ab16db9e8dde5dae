/* A button's data lands in a message's metadata, so the sender may have written any of that. */
#include "host/turn/message.h"

#include "runtime/flow/message.h"
#include "runtime/services/services.h"

#define SCOPE_KEYS "env", "tenant", "tenant_id", "team", "team_id"

/* A reply keeps only these keys of the metadata. */
static const char *const routing_keys[] = {SCOPE_KEYS,  "route",     "locale",
                                           "universal", "autoStart", NULL};

static gt_value *tenant_of(gt_arena *arena, const gt_scope *scope)
{
    gt_value *tenant = gt_new_map(arena);
    gt_put_text(tenant, "env", scope->grant.caller.env);
    gt_put_text(tenant, "tenant", scope->tenant);
    gt_put_text(tenant, "tenant_id", scope->tenant);
    gt_put_text(tenant, "team", scope->team);
    gt_put_text(tenant, "team_id", scope->team);
    gt_put_uint(tenant, "attempt", 0);
    return tenant;
}

static bool names_a_setting(gt_arena *arena, const gt_site_pack *pack, const char *name)
{
    if (!pack)
        return false;
    GT_EACH_MEMBER (setting, pack->setup->settings)
        if (gt_text_is(gt_secret_name(arena, setting->key), name))
            return true;
    return gt_get(pack->setup->declared, name) || gt_get(pack->secrets, name);
}

static bool is_reserved(const gt_scope *scope, gt_str key)
{
    static const char *const reserved[] = {SCOPE_KEYS, "adaptive_card", NULL};
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const char *name = gt_secret_name(arena, key);
    return gt_text_in(name, reserved) || names_a_setting(arena, scope->app, name) ||
           gt_arena_check(arena, NULL) != GT_OK;
}

const gt_value *gt_message_admit(gt_arena *arena, const gt_channel *channel,
                                 const gt_value *message, const char *locale)
{
    const gt_scope *scope = channel->scope;
    gt_value *admitted = gt_value_clone(arena, message);
    gt_value *metadata = gt_put_map(admitted, "metadata");
    GT_EACH_MEMBER (field, gt_get(message, "metadata"))
        if (!is_reserved(scope, field->key))
            gt_put_shared(metadata, field->key, field->value);
    gt_put_text(metadata, "env", scope->grant.caller.env);
    gt_put_text(metadata, "tenant", scope->tenant);
    gt_put_text(metadata, "team", scope->team);
    if (locale && !gt_get(metadata, "locale"))
        gt_put_text(metadata, "locale", locale);
    if (channel->is_direct_line) /* Web chat takes the route for a key of its state. */
        gt_put(metadata, "route", gt_get(message, "session_id"));
    gt_put(admitted, "tenant", tenant_of(arena, scope));
    return admitted;
}

const gt_value *gt_event_admit(gt_arena *arena, const gt_scope *scope, const gt_value *event,
                               const gt_value *body)
{
    gt_value *admitted = gt_value_clone(arena, event);
    gt_value *whose = gt_put_map(admitted, "scope");
    gt_put_text(whose, "tenant", scope->tenant);
    gt_put_text(whose, "team", scope->team);
    if (gt_get(event, "tenant"))
        gt_put(admitted, "tenant", tenant_of(arena, scope));
    if (gt_value_is_none(gt_get(event, "payload")))
        gt_put(admitted, "payload", body);
    return admitted;
}

static gt_value *new_input(gt_arena *arena, const gt_scope *scope, const char *turn_id)
{
    gt_value *input = gt_new_map(arena);
    gt_put_text(input, "tenant", scope->tenant);
    gt_put_text(input, "team", scope->team);
    gt_put_text(input, "correlation_id", turn_id);
    return input;
}

static const gt_value *as_text(gt_arena *arena, const gt_value *value)
{
    const char *json;
    if (value->type == GT_TEXT || gt_json_write(arena, value, 0, &json, NULL, NULL) != GT_OK)
        return value;
    return gt_new_text(arena, json);
}

/* Secrets stay out, because a card copies the metadata into its buttons. */
static void add_settings(gt_arena *arena, const gt_site_pack *pack, gt_value *metadata)
{
    GT_EACH_MEMBER (setting, pack->setup->settings)
        gt_put_shared(metadata, setting->key, as_text(arena, setting->value));
}

const gt_value *gt_message_as_input(gt_arena *arena, const gt_scope *scope, const gt_value *message,
                                    const char *turn_id)
{
    gt_value *metadata = gt_map_edit(arena, gt_get(message, "metadata"));
    add_settings(arena, scope->app, metadata);
    gt_value *whole = gt_value_clone(arena, message), *input = new_input(arena, scope, turn_id);
    gt_put(whole, "metadata", metadata);
    gt_put(input, "input", whole);
    return input;
}

const gt_value *gt_event_as_input(gt_arena *arena, const gt_scope *scope, const gt_value *event,
                                  const char *turn_id)
{
    gt_value *input = new_input(arena, scope, turn_id);
    gt_put(input, "event", event);
    gt_push(gt_put_list(input, "events"), event);
    return input;
}

const gt_value *gt_message_answer(gt_arena *arena, const gt_channel *channel,
                                  const gt_value *message, const gt_value *reply, const char *id)
{
    static const char *const replaced[] = {"from",       "text",        "metadata",
                                           "extensions", "attachments", NULL};
    gt_value *answer = gt_new_map(arena), *metadata = gt_put_map(answer, "metadata");
    GT_EACH_MEMBER (field, message)
        if (!gt_text_in(field->key.data, replaced))
            gt_put_shared(answer, field->key, field->value);
    add_settings(arena, channel->provider, metadata);
    GT_EACH_MEMBER (field, gt_get(message, "metadata"))
        if (gt_text_in(field->key.data, routing_keys))
            gt_put_shared(metadata, field->key, field->value);
    gt_put_text(answer, "id", id);
    gt_put(answer, "text", gt_get(reply, "text"));

    gt_value *extensions = gt_map_edit(arena, gt_get(reply, "extensions"));
    const gt_value *card = gt_get(reply, "card");
    if (card) {
        gt_put(metadata, "adaptive_card", as_text(arena, card));
        gt_put(extensions, "adaptive_card", card);
    }
    gt_put_unless_empty(answer, "extensions", extensions);
    return answer;
}

const gt_value *gt_message_content(gt_arena *arena, const gt_value *message)
{
    static const char *const ours[] = {SCOPE_KEYS, "universal", NULL};
    gt_value *content = gt_new_list(arena);
    gt_push(content, gt_get(message, "text"));
    gt_push(content, gt_get(message, "attachments"));
    gt_push(content, gt_get(message, "extensions"));
    gt_push(content, gt_get(message, "payload"));
    GT_EACH_MEMBER (field, gt_get(message, "metadata"))
        if (!gt_text_in(field->key.data, ours))
            gt_push(content, field->value);
    return content;
}
