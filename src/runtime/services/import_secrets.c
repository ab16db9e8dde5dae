/* Serves the imports that read and store secrets, and the one that reads a pack's settings. */
#include "base/text/text.h"
#include "runtime/services/imports.h"

static gt_status read_secret(const gt_task *task, const gt_sandbox *sandbox, gt_str name,
                             gt_str *secret)
{
    gt_guest *guest = sandbox->guest;
    if (!guest)
        return GT_ERR_UNTRUSTED;
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    GT_TRY(gt_secret_get(&service, guest->services, guest->grant, &guest->caller, name, secret));
    gt_guest_remember(guest, *secret);
    return GT_OK;
}

static const gt_value *refuse(const gt_task *task, gt_status status)
{
    const char *code = status == GT_ERR_NOT_FOUND   ? "not-found"
                       : status == GT_ERR_UNTRUSTED ? "denied"
                       : status == GT_ERR_INVALID   ? "invalid-key"
                                                    : "internal";
    return gt_new_pair(task->arena, GT_STR("err"), gt_new_text(task->arena, code));
}

const gt_value *gt_import_get_secret(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    gt_str secret;
    const gt_status status =
        read_secret(task, sandbox, gt_value_str(gt_value_at(arguments, 0)), &secret);
    return status == GT_OK ? gt_answer_ok(task, gt_new_bytes(task->arena, secret.data, secret.size))
                           : refuse(task, status);
}

/* `put` has no result, so only stopping the component keeps it from relying on a lost secret. */
gt_status gt_import_put_secret(const gt_task *task, const gt_sandbox *sandbox,
                               const gt_value *arguments)
{
    gt_guest *guest = sandbox->guest;
    if (!guest)
        return gt_fail(task->error, GT_ERR_RUNTIME, "it has no access to secrets");
    const gt_str name = gt_value_str(gt_value_at(arguments, 0));
    const gt_str secret = gt_value_str(gt_value_at(arguments, 1));
    if (!gt_guest_charge(task, guest, secret.size))
        return gt_fail(task->error, GT_ERR_LIMIT, "it stores more secrets than one call may write");
    gt_guest_remember(guest, secret);
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    const gt_status status =
        gt_secret_put(&service, guest->services, guest->grant, &guest->caller, name, secret);
    if (status == GT_OK)
        return GT_OK;
    return gt_fail(task->error,
                   status == GT_ERR_CANCELLED || status == GT_ERR_MEMORY ? status : GT_ERR_RUNTIME,
                   "it cannot store a secret: %s",
                   gt_guest_redact(guest, task->arena, gt_str_of(error.message)).data);
}

static const gt_value *answer_with_json(const gt_task *task, const gt_value *setting)
{
    const char *json;
    if (gt_json_write(task->arena, setting, 0, &json, NULL, NULL) != GT_OK)
        return refuse(task, GT_ERR_RUNTIME);
    return gt_answer_ok(task, gt_new_text(task->arena, json));
}

static const gt_value *find_setting(const gt_guest *guest, gt_str key)
{
    const gt_value *given =
        gt_get_str(gt_get(guest->grant->pack_settings, guest->caller.pack_id), key);
    return given ? given : gt_get_str(guest->config, key);
}

const gt_value *gt_import_get_setting(const gt_task *task, const gt_sandbox *sandbox,
                                      const gt_value *arguments)
{
    const gt_guest *guest = sandbox->guest;
    const gt_str key = gt_value_str(gt_value_at(arguments, 0));
    const gt_value *setting = guest ? find_setting(guest, key) : NULL;
    if (setting)
        return answer_with_json(task, setting);
    gt_str secret;
    const gt_status status = read_secret(task, sandbox, key, &secret);
    if (status == GT_ERR_NOT_FOUND)
        return gt_answer_ok(task, gt_new_null(task->arena));
    if (status != GT_OK)
        return refuse(task, status);
    return gt_utf8_is_valid(secret) ? gt_answer_ok(task, gt_new_str(task->arena, secret))
                                    : refuse(task, GT_ERR_RUNTIME);
}
