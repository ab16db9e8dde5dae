/* Passes the OAuth broker's functions on to the embedder. The interface has no errors: an empty
 * answer means that there is none, and the log says why. */
#include "base/text/text.h"
#include "runtime/services/imports.h"

/* The answer is a token, or JSON that holds some. */
static void remember_tokens(const gt_task *task, gt_guest *guest, gt_str answer)
{
    static const char *const names[] = {"access_token", "refresh_token", "id_token"};
    gt_guest_remember(guest, answer);
    const gt_value *tokens;
    if (gt_json_read(task->arena, answer.data, answer.size, NULL, NULL, &tokens, NULL) != GT_OK)
        return;
    for (size_t i = 0; i < GT_COUNT(names); i++)
        gt_guest_remember(guest, gt_value_str(gt_get(tokens, names[i])));
}

static gt_status call_embedder(const gt_task *task, const gt_guest *guest, const char *function,
                               const gt_value *arguments, const char **answer)
{
    const gt_host *host = guest ? &guest->services->host : NULL;
    if (!host || !host->oauth)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "the OAuth broker is not configured");
    GT_TRY(host->oauth(host->user, &guest->caller, function, arguments, task->arena, answer,
                       task->error));
    if (!*answer || !gt_utf8_is_valid(gt_str_of(*answer)))
        return gt_fail(task->error, GT_ERR_INVALID, "the OAuth broker's answer is not text");
    return GT_OK;
}

static const gt_value *ask(const gt_task *task, const gt_sandbox *sandbox, const char *function,
                           const gt_value *arguments, bool gives_tokens)
{
    gt_error error;
    const gt_task service = gt_service_task(task, sandbox, &error);
    const char *answer = NULL;
    if (call_embedder(&service, sandbox->guest, function, arguments, &answer) != GT_OK) {
        gt_sandbox_log(sandbox, gt_str_of(gt_format(task->arena, "%s has no answer: %s", function,
                                                    error.message)));
        return gt_new_text(task->arena, "");
    }
    if (gives_tokens)
        remember_tokens(task, sandbox->guest, gt_str_of(answer));
    return gt_new_text(task->arena, answer);
}

const gt_value *gt_import_get_token(const gt_task *task, const gt_sandbox *sandbox,
                                    const gt_value *arguments)
{
    return ask(task, sandbox, "get-token", arguments, true);
}

const gt_value *gt_import_get_consent_url(const gt_task *task, const gt_sandbox *sandbox,
                                          const gt_value *arguments)
{
    return ask(task, sandbox, "get-consent-url", arguments, false);
}

const gt_value *gt_import_exchange_code(const gt_task *task, const gt_sandbox *sandbox,
                                        const gt_value *arguments)
{
    return ask(task, sandbox, "exchange-code", arguments, true);
}
