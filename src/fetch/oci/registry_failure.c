/* Words the error for an answer from a registry that we did not want. */
#include "fetch/oci/registry.h"
#include "value/codec/codec.h"

/* Returns the message of the first of the body's "errors", or NULL. */
static const char *reason_in(const gt_task *task, gt_str body)
{
    const gt_task quiet = {task->context, task->arena, NULL};
    const gt_value *document;
    if (gt_json_parse(&quiet, body, NULL, &document) != GT_OK)
        return NULL;
    return gt_get_text(gt_value_at(gt_get(document, "errors"), 0), "message");
}

/* Some registries quote the header that they refuse. */
static bool repeats_login(const gt_registry *registry, const char *text)
{
    const char *secret = registry->authorization ? strchr(registry->authorization, ' ') : NULL;
    return text && secret && strstr(text, secret + 1);
}

gt_status gt_registry_fail(const gt_registry *registry, const gt_http_response *response)
{
    const gt_task *task = registry->fetcher->task;
    const char *host = registry->ref.host;
    const gt_status status = gt_http_fail_status(task, response);
    const bool is_own = gt_url_same_origin(&response->url, &registry->base);
    const char *reason = is_own ? reason_in(task, response->body) : NULL;
    if (repeats_login(registry, reason))
        reason = NULL;
    if (!registry->ref.repository) {
        gt_error_prefix(task->error, "cannot log in to %s", host);
        return response->status == 401 || response->status == 403
                   ? gt_hint(status, task->error, "check the user's name and the password")
                   : status;
    }
    gt_error_prefix(task->error, "cannot %s %s%s%.200s", registry->pushing ? "push" : "pull",
                    gt_oci_text(task->arena, &registry->ref), reason ? ": " : "",
                    reason ? reason : "");
    if (response->status == 404 && !registry->pushing)
        return gt_hint(status, task->error, "check the repository's name, and the tag or digest");
    if (response->status == 413)
        return gt_hint(status, task->error,
                       "the registry, or a proxy in front of it, limits the size of a file");
    if (response->status != 401 && response->status != 403)
        return status;
    if (!registry->login.origin && registry->login.trouble)
        return gt_hint(status, task->error, "no login for %s was used: %s", host,
                       registry->login.trouble);
    if (!registry->login.origin)
        return gt_hint(status, task->error,
                       "no login for %s was used; run: greentic-pack login %s (or docker login %s)",
                       host, host, host);
    return gt_hint(status, task->error, "the login for %s from %s is wrong, or lacks this right",
                   host, registry->login.origin);
}
