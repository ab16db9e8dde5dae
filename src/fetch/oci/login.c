/* A login is sought in `credHelpers`, else `credsStore`, and then in `auths`. */
#include "fetch/oci/login.h"

#include "crypto/base64.h"
#include "fetch/oci/login_helper.h"
#include "value/codec/codec.h"

static const char *filled(const gt_value *map, const char *key)
{
    const char *text = gt_get_text(map, key);
    return gt_is_blank(text) ? NULL : text;
}

const char *gt_login_encode(gt_arena *arena, const char *user, const char *password)
{
    if (!user || !password)
        return NULL;
    const char *pair = gt_format(arena, "%s:%s", user, password);
    return gt_base64_encode(arena, gt_str_of(pair), GT_BASE64_STANDARD).data;
}

static gt_status ask_helper(const gt_fetcher *fetcher, const char *name, const char *host,
                            const char *scope, gt_login *login)
{
    const gt_task *task = fetcher->task;
    const char *program = gt_format(task->arena, GT_HELPER_PREFIX "%s", name);
    const char *server = gt_docker_server(task->arena, host, scope);
    gt_str output;
    GT_TRY(gt_login_helper_run(fetcher, name, "get", gt_str_of(server), NULL, &output));
    if (!output.data)
        return GT_OK;

    const gt_value *answer = gt_json_parse_quietly(task, output);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (gt_value_type(answer) != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID, "the answer of %s is not a JSON object",
                       program);
    const char *user = filled(answer, "Username"), *secret = filled(answer, "Secret");
    if (gt_text_is(user, "<token>"))
        login->refresh_token = secret;
    else
        login->basic = gt_login_encode(task->arena, user, secret);
    login->origin = login->basic || login->refresh_token ? program : NULL;
    login->scope = scope;
    return GT_OK;
}

static gt_status read_entry(const gt_task *task, gt_docker_match stored, const char *path,
                            gt_login *login)
{
    const gt_value *entry = stored.value;
    gt_login found = {
        gt_login_encode(task->arena, filled(entry, "username"), filled(entry, "password")),
        filled(entry, "identitytoken"), filled(entry, "registrytoken"), path, stored.scope};
    const char *encoded = filled(entry, "auth");
    if (encoded) {
        gt_str pair;
        if (!gt_base64_decode(task->arena, gt_str_of(encoded), &pair) || !strchr(pair.data, ':'))
            return gt_fail(task->error, GT_ERR_INVALID, "\"auth\" is not user:password in Base64");
        found.basic = gt_base64_encode(task->arena, pair, GT_BASE64_STANDARD).data;
    }
    if (found.basic || found.refresh_token || found.access_token)
        *login = found;
    return GT_OK;
}

/* Turns a failure into a warning, unless it must end the whole call. */
static gt_status tolerate(const gt_task *task, gt_status status, const gt_error *cause,
                          const char *path, const char *host, gt_login *login)
{
    if (status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED)
        return gt_fail(task->error, status, "%s", cause->message);
    if (status == GT_OK)
        return GT_OK;
    login->trouble = gt_arena_text(task->arena, cause->message);
    gt_warn(task, "LOGIN_UNREADABLE", path, 0, "cannot read the login for %s: %s", host,
            cause->message);
    return GT_OK;
}

/* A helper may know the scope, or only the host. What it has for the host stays within the scope
 * that the config file names it for. */
static gt_status ask_for_scope(const gt_fetcher *fetcher, gt_docker_match helper, const char *host,
                               const char *stored_scope, gt_login *login)
{
    const char *name = gt_value_text(helper.value);
    const char *scope = strlen(stored_scope) > strlen(helper.scope) ? stored_scope : helper.scope;
    if (scope[0])
        GT_TRY(ask_helper(fetcher, name, host, scope, login));
    if (login->origin)
        return GT_OK;
    GT_TRY(ask_helper(fetcher, name, host, "", login));
    login->scope = helper.scope;
    return GT_OK;
}

gt_status gt_login_find(const gt_fetcher *fetcher, const char *host, const char *repository,
                        gt_login *login)
{
    const gt_task *task = fetcher->task;
    const char *path = gt_docker_config_path(task->arena);
    *login = (gt_login){0};
    if (!path)
        return GT_OK;

    gt_error cause = {0};
    const gt_task trial = {task->context, task->arena, &cause};
    gt_fetcher trying = *fetcher;
    trying.task = &trial;
    const gt_value *config = NULL;
    GT_TRY(tolerate(task, gt_docker_config_load(&trial, path, &config), &cause, path, host, login));

    const gt_docker_match stored =
        gt_docker_best_match(task->arena, gt_get(config, "auths"), host, repository);
    const gt_docker_match helper = gt_docker_helper_for(task->arena, config, host, repository);
    const bool stored_first = strlen(stored.scope) > strlen(helper.scope);
    if (stored_first)
        GT_TRY(tolerate(task, read_entry(&trial, stored, path, login), &cause, path, host, login));
    if (!login->origin && !gt_is_blank(gt_value_text(helper.value)))
        GT_TRY(tolerate(task, ask_for_scope(&trying, helper, host, stored.scope, login), &cause,
                        path, host, login));
    if (login->origin || stored_first)
        return GT_OK;
    return tolerate(task, read_entry(&trial, stored, path, login), &cause, path, host, login);
}
