/* Docker's token authentication: a GET with the password, if any, or a POST of a refresh token. */
#include "base/buffer.h"
#include "fetch/oci/registry.h"
#include "value/codec/codec.h"

enum {
    LONGEST_ANSWER = 1 << 20
};

/* A login for one part of a registry is never traded for rights to another. */
static bool is_of_others(const gt_registry *registry, gt_str scope)
{
    const gt_str name = gt_str_skip(scope, strlen("repository:"));
    return gt_str_starts_with(scope, "repository:") &&
           !gt_scope_holds(registry->login.scope,
                           gt_arena_str(registry->fetcher->task->arena, name));
}

static bool trades_token(const gt_registry *registry)
{
    return registry->login.refresh_token && !registry->is_anonymous;
}

/* We ask for all that the conversation needs, so that one token serves a whole push. */
static const char *parameters(const gt_registry *registry, const gt_challenge *challenge)
{
    gt_arena *arena = registry->fetcher->task->arena;
    if (!registry->repository)
        return challenge->service
                   ? gt_format(arena, "service=%s", gt_url_escape(arena, challenge->service))
                   : "";
    const char *own = gt_format(arena, "repository:%s:", registry->repository);
    const char *needed = gt_format(arena, "%s%s", own, registry->pushing ? "pull,push" : "pull");
    GT_AUTO(gt_buffer) query = {0};
    gt_buffer_format(&query, "scope=%s", gt_url_escape(arena, needed));
    gt_str asked = gt_str_of(challenge->scope);
    for (gt_str scope; gt_str_split(&asked, ' ', &scope);)
        if (scope.size && !gt_str_starts_with(scope, own) && !is_of_others(registry, scope))
            gt_buffer_format(&query, "%s%s", trades_token(registry) ? "%20" : "&scope=",
                             gt_url_escape(arena, gt_arena_str(arena, scope)));
    if (challenge->service)
        gt_buffer_format(&query, "&service=%s", gt_url_escape(arena, challenge->service));
    return gt_buffer_keep(&query, arena).data;
}

static gt_status ask_with_password(gt_registry *registry, const gt_url *realm, const char *query,
                                   gt_http_response *response)
{
    gt_arena *arena = registry->fetcher->task->arena;
    const char *basic = registry->is_anonymous ? NULL : registry->login.basic;
    const gt_http_header header = {"Authorization",
                                   gt_format(arena, "Basic %s", basic ? basic : "")};
    const gt_http_request request = {
        .url = gt_format(arena, "%s%c%s", realm->text, strchr(realm->text, '?') ? '&' : '?', query),
        .headers = &header,
        .header_count = basic != NULL,
        .limits.body_size = LONGEST_ANSWER,
        .client = &registry->client};
    return gt_fetcher_send(registry->fetcher, &request, response);
}

/* A redirect would take the body along, and the secret in it. */
static gt_status stay_at_realm(void *realm, const gt_url *url, gt_error *error)
{
    if (gt_url_same_origin(realm, url))
        return GT_OK;
    return gt_fail(error, GT_ERR_NETWORK,
                   "the token service redirects to %s, which must not see the login", url->shown);
}

static gt_status trade_refresh_token(gt_registry *registry, gt_url *realm, const char *query,
                                     gt_http_response *response)
{
    gt_arena *arena = registry->fetcher->task->arena;
    const char *form =
        gt_format(arena, "grant_type=refresh_token&client_id=gtpack&%s&refresh_token=%s", query,
                  gt_url_escape(arena, registry->login.refresh_token));
    const gt_input body = gt_input_of_bytes("the token request", gt_str_of(form));
    const gt_http_header header = {"Content-Type", "application/x-www-form-urlencoded"};
    const gt_http_request request = {.method = "POST",
                                     .url = realm->text,
                                     .headers = &header,
                                     .header_count = 1,
                                     .body = &body,
                                     .check_url = stay_at_realm,
                                     .user = realm,
                                     .limits.body_size = LONGEST_ANSWER,
                                     .client = &registry->client};
    return gt_fetcher_send(registry->fetcher, &request, response);
}

static const char *token_in(const gt_task *task, gt_str body)
{
    const gt_task quiet = {task->context, task->arena, NULL};
    const gt_value *answer;
    if (gt_json_parse(&quiet, body, NULL, &answer) != GT_OK)
        return NULL;
    const char *token = gt_get_text(answer, "token");
    return gt_is_blank(token) ? gt_get_text(answer, "access_token") : token;
}

gt_status gt_registry_get_token(gt_registry *registry, const gt_challenge *challenge,
                                gt_http_response *response)
{
    const gt_task *task = registry->fetcher->task;
    gt_url realm;
    GT_TRY(gt_url_parse(task, challenge->realm, &registry->base, &realm));
    if (!registry->fetcher->options.plain_http)
        GT_TRY(gt_http_check_tls(task, &registry->base, &realm));

    const char *query = parameters(registry, challenge);
    GT_TRY(trades_token(registry) ? trade_refresh_token(registry, &realm, query, response)
                                  : ask_with_password(registry, &realm, query, response));
    if (response->status != 200) {
        response->body = GT_STR(""); /* it may repeat what it was sent */
        return gt_registry_fail(registry, response);
    }
    const char *token = token_in(task, response->body);
    if (gt_is_blank(token))
        return gt_fail(task->error, GT_ERR_NETWORK, "%s: the token service gave no token",
                       realm.shown);
    registry->authorization = gt_format(task->arena, "Bearer %s", token);
    return GT_OK;
}
