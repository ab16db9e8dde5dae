/* Sends requests to a registry, as the OCI distribution specification describes. */
#include "fetch/oci/registry.h"

#include "fetch/oci/oci_manifest.h"

enum {
    MOST_TOKENS = 3 /* for one request */
};

void gt_registry_release(gt_registry *registry)
{
    gt_http_client_release(&registry->client);
}

static const char *repository_of(const gt_registry *registry)
{
    const gt_oci_ref *ref = &registry->ref;
    const bool is_official =
        gt_is_docker_hub(ref->host) && ref->repository && !strchr(ref->repository, '/');
    return is_official ? gt_format(registry->fetcher->task->arena, "library/%s", ref->repository)
                       : ref->repository;
}

static gt_status set_base(gt_registry *registry, const char *scheme)
{
    const gt_task *task = registry->fetcher->task;
    const char *host =
        gt_is_docker_hub(registry->ref.host) ? "registry-1.docker.io" : registry->ref.host;
    registry->repository = repository_of(registry);
    const char *text = gt_format(task->arena, "%s://%s/v2/", scheme, host);
    if (registry->repository)
        text = gt_format(task->arena, "%s%s/", text, registry->repository);
    return gt_url_parse(task, text, NULL, &registry->base);
}

static gt_status send_once(gt_registry *registry, const gt_http_request *request,
                           gt_http_response *response)
{
    const gt_fetcher *fetcher = registry->fetcher;
    gt_url url;
    *response = (gt_http_response){0};
    GT_TRY(gt_url_parse(fetcher->task, request->url, &registry->base, &url));
    if (!fetcher->options.plain_http)
        GT_TRY(gt_http_check_tls(fetcher->task, &registry->base, &url));

    gt_http_header headers[3];
    gt_http_request full = *request;
    full.url = url.text;
    full.client = &registry->client;
    full.headers = headers;
    full.login_scope = registry->login.scope;
    for (size_t i = 0; i < request->header_count; i++)
        headers[i] = request->headers[i];
    if (registry->authorization && gt_url_same_origin(&url, &registry->base) &&
        !gt_url_leaves_scope(&url, registry->login.scope))
        headers[full.header_count++] = (gt_http_header){"Authorization", registry->authorization};
    return gt_fetcher_send(fetcher, &full, response);
}

/* Plain HTTP is tried only where it is allowed, and only if nothing there speaks TLS: a certificate
 * that is not trusted stays an error. */
static gt_status send_first(gt_registry *registry, const gt_http_request *request,
                            gt_http_response *response)
{
    const gt_fetcher *fetcher = registry->fetcher;
    GT_TRY(set_base(registry, "https"));
    const gt_status status = send_once(registry, request, response);
    if (status == GT_OK || !response->no_tls ||
        !gt_url_same_origin(&response->url, &registry->base))
        return status;
    if (!fetcher->options.plain_http && !gt_host_is_loopback(registry->ref.host))
        return gt_hint(
            status, fetcher->task->error,
            "check the host and the port; for a registry without TLS, pass --plain-http");
    gt_http_forget_failure(fetcher->task);
    GT_TRY(set_base(registry, "http"));
    return send_once(registry, request, response);
}

/* A host that we were only redirected to has no claim to the login. */
static bool is_challenge(const gt_registry *registry, const gt_http_response *response)
{
    return response->status == 401 && gt_url_same_origin(&response->url, &registry->base);
}

/* Sends the request again, if the challenge leads to credentials that have not been tried. If a
 * token service refuses, `response` is its answer. */
static gt_status meet_challenge(gt_registry *registry, const gt_challenge *challenge,
                                const gt_http_request *request, gt_http_response *response)
{
    gt_arena *arena = registry->fetcher->task->arena;
    const gt_login *login = &registry->login;
    const char *before = registry->authorization;
    const gt_http_response refusal = *response;
    if (challenge->realm && (!login->access_token || registry->is_anonymous))
        GT_TRY(gt_registry_get_token(registry, challenge, response));
    else if (challenge->realm)
        registry->authorization = gt_format(arena, "Bearer %s", login->access_token);
    else if (challenge->basic && login->basic)
        registry->authorization = gt_format(arena, "Basic %s", login->basic);

    *response = refusal;
    if (!registry->authorization || gt_text_is(before, registry->authorization))
        return GT_OK;
    return send_once(registry, request, response);
}

/* OAuth's answer to a refresh token that has run out is 400. */
static bool is_refusal(gt_status status, const gt_http_response *response)
{
    return response->status == 401 || response->status == 403 ||
           (response->status == 400 && status != GT_OK);
}

static gt_status authorize(gt_registry *registry, const gt_http_request *request,
                           gt_http_response *response)
{
    const gt_task *task = registry->fetcher->task;
    const gt_oci_ref *ref = &registry->ref;
    if (!registry->looked_for_login)
        GT_TRY(gt_login_find(registry->fetcher, ref->host, registry->repository, &registry->login));
    registry->looked_for_login = true;

    const gt_challenge challenge = gt_challenge_of(task->arena, response);
    const gt_status status = meet_challenge(registry, &challenge, request, response);
    const bool may_do_without = challenge.realm && registry->login.origin && ref->repository &&
                                !registry->pushing && !registry->is_anonymous;
    if (!may_do_without || !is_refusal(status, response))
        return status;

    gt_http_forget_failure(task);
    registry->is_anonymous = true;
    GT_TRY(meet_challenge(registry, &challenge, request, response));
    if (!is_refusal(GT_OK, response))
        gt_warn(task, "LOGIN_REFUSED", NULL, 0, "%s refuses the login from %s, so it is not used",
                ref->host, registry->login.origin);
    return GT_OK;
}

gt_status gt_registry_send(gt_registry *registry, const gt_http_request *request,
                           gt_http_response *response)
{
    if (registry->fetcher->options.offline)
        return gt_fail_offline(registry->fetcher,
                               gt_oci_text(registry->fetcher->task->arena, &registry->ref));
    GT_TRY(registry->base.text ? send_once(registry, request, response)
                               : send_first(registry, request, response));
    /* A new token may run out in its turn, while a request that broke off is repeated. */
    for (unsigned round = 0; round < MOST_TOKENS && is_challenge(registry, response); round++) {
        const unsigned earlier = response->attempts;
        GT_TRY(authorize(registry, request, response));
        const bool was_repeated = response->attempts > 1;
        response->attempts += earlier - 1;
        if (!was_repeated)
            break;
    }
    return GT_OK;
}

gt_status gt_registry_get_manifest(gt_registry *registry, const char *name,
                                   gt_http_response *response)
{
    const gt_http_request request = {
        .url = gt_format(registry->fetcher->task->arena, "manifests/%s", name),
        .headers = &(gt_http_header){"Accept", GT_OCI_ACCEPTED_TYPES},
        .header_count = 1,
        .limits.body_size = GT_OCI_LARGEST_MANIFEST};
    return gt_registry_send(registry, &request, response);
}
