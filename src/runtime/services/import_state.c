/* Serves the imports that use the state store: state-store, and the older kv-v1. */
#include "base/text/text.h"
#include "runtime/services/imports.h"

static bool may_use_state(const gt_guest *guest, const char *key)
{
    return guest && !guest->state_denied && key;
}

static const gt_value *refuse_key(const gt_task *task, const char *key)
{
    return key ? gt_answer_refusal(task, "denied", "this component has no access to state")
               : gt_answer_refusal(task, "invalid-key", "a key may not hold a NUL");
}

static const gt_value *report_state(const gt_task *task, const gt_guest *guest,
                                    const gt_error *error)
{
    if (error->kind == GT_ERR_CANCELLED) /* the call is about to be stopped */
        return gt_answer_refusal(task, "unavailable", "cancelled");
    gt_warn(task, "STATE_UNAVAILABLE", *error->file ? error->file : guest->caller.component_id, 0,
            "the state store failed: %s", error->message);
    return gt_answer_refusal(task, "unavailable", "the state store failed");
}

static const gt_value *read_state(const gt_task *task, const gt_sandbox *sandbox, const char *key)
{
    const gt_guest *guest = sandbox->guest;
    if (!may_use_state(guest, key))
        return refuse_key(task, key);
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    gt_str value;
    if (gt_state_get(&service, guest->state, &guest->caller, key, guest->writes, &value))
        return report_state(task, guest, &error);
    return value.data ? gt_answer_ok(task, gt_new_bytes(task->arena, value.data, value.size))
                      : gt_answer_refusal(task, "not_found", "state key not found");
}

const gt_value *gt_import_read_state(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    return read_state(task, sandbox, gt_plain_text(gt_value_at(arguments, 0)));
}

static const gt_value *change_state(const gt_task *task, const gt_sandbox *sandbox, const char *key,
                                    const gt_str *value, bool only_if_absent)
{
    gt_guest *guest = sandbox->guest;
    if (!may_use_state(guest, key))
        return refuse_key(task, key);
    if (value && !gt_guest_charge(task, guest, value->size))
        return gt_answer_refusal(task, "too-large", "more state than one call may write");
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    const gt_status status = only_if_absent
                                 ? gt_state_add(&service, guest->state, &guest->caller, key, *value)
                                 : gt_state_set(&service, guest->state, &guest->caller, key, value);
    if (only_if_absent && (status == GT_OK || status == GT_ERR_EXISTS))
        return gt_answer_ok(task, gt_new_bool(task->arena, status == GT_OK));
    if (status == GT_ERR_LIMIT || status == GT_ERR_EXISTS)
        return gt_answer_refusal(task, status == GT_ERR_LIMIT ? "too-large" : "conflict",
                                 error.message);
    if (status != GT_OK)
        return report_state(task, guest, &error);
    return gt_answer_ok(task, gt_new_text(task->arena, "ok"));
}

const gt_value *gt_import_write_state(const gt_task *task, const gt_sandbox *sandbox,
                                      const gt_value *arguments)
{
    const gt_str value = gt_value_str(gt_value_at(arguments, 1));
    return change_state(task, sandbox, gt_plain_text(gt_value_at(arguments, 0)), &value, false);
}

const gt_value *gt_import_delete_state(const gt_task *task, const gt_sandbox *sandbox,
                                       const gt_value *arguments)
{
    return change_state(task, sandbox, gt_plain_text(gt_value_at(arguments, 0)), NULL, false);
}

const gt_value *gt_import_add_state(const gt_task *task, const gt_sandbox *sandbox,
                                    const gt_value *arguments)
{
    const gt_str value = gt_value_str(gt_value_at(arguments, 1));
    return change_state(task, sandbox, gt_plain_text(gt_value_at(arguments, 0)), &value, true);
}

/* The namespace's length is part of the key, so that ("a/b", "c") is not ("a", "b/c"). */
static const char *key_of_pair(gt_arena *arena, const gt_value *arguments)
{
    const char *space = gt_plain_text(gt_value_at(arguments, 0));
    const char *key = gt_plain_text(gt_value_at(arguments, 1));
    return space && key ? gt_format(arena, "kv/%zu/%s/%s", strlen(space), space, key) : NULL;
}

const gt_value *gt_import_get_pair(const gt_task *task, const gt_sandbox *sandbox,
                                   const gt_value *arguments)
{
    const gt_value *found =
        gt_get(read_state(task, sandbox, key_of_pair(task->arena, arguments)), "ok");
    return found && gt_utf8_is_valid(gt_value_str(found))
               ? gt_new_str(task->arena, gt_value_str(found))
               : gt_new_null(task->arena);
}

/* Greentic's runner drops every pair, so a component does not expect a failure to stop it. */
gt_status gt_import_put_pair(const gt_task *task, const gt_sandbox *sandbox,
                             const gt_value *arguments)
{
    const gt_str value = gt_value_str(gt_value_at(arguments, 2));
    const gt_value *answer =
        change_state(task, sandbox, key_of_pair(task->arena, arguments), &value, false);
    const char *reason = gt_get_text(gt_get(answer, "err"), "message");
    if (reason)
        gt_sandbox_log(
            sandbox, gt_str_of(gt_format(task->arena, "kv-v1 did not store a value: %s", reason)));
    return GT_OK;
}
