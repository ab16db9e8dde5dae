/* Docker's config file: `credHelpers`, else `credsStore`, and then `auths`. A key may name a part
 * of a registry, as Podman's do, and the longest one that holds the repository counts. */
#include "fetch/oci/login.h"

#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "base/text/text.h"
#include "crypto/base64.h"
#include "fetch/oci/login_helper.h"
#include "value/codec/codec.h"

bool gt_is_docker_hub(const char *host)
{
    static const char *const names[] = {"docker.io", "index.docker.io", "registry-1.docker.io",
                                        NULL};
    return gt_text_in(host, names);
}

static const char *config_path(gt_arena *arena)
{
    const char *folder = gt_variable("DOCKER_CONFIG");
    const char *home = gt_variable("HOME");
    if (folder)
        return gt_path_join(arena, folder, "config.json");
    return home ? gt_path_join(arena, home, ".docker/config.json") : NULL;
}

/* A member of `auths` or `credHelpers`. */
typedef struct match {
    const gt_value *value; /* NULL if none fits */
    const char *scope;     /* the path after its key's host; "" for the whole host */
} match;

/* Older versions of Docker wrote a URL for the key, which may end in the version of the API. */
static const char *scope_of(gt_arena *arena, gt_str path, bool is_url)
{
    const bool names_api = is_url ? gt_str_starts_with(path, "v1/") ||
                                        gt_str_starts_with(path, "v2/") || gt_str_is(path, "v1") ||
                                        gt_str_is(path, "v2")
                                  : gt_str_is(path, "v1/") || gt_str_is(path, "v2/");
    if (names_api)
        path = gt_str_skip(path, strlen("v1/"));
    while (path.size && path.data[path.size - 1] == '/')
        path.size--;
    return gt_ascii_lower(arena, path);
}

/* The member with the longest scope that holds the repository. Of equals, a URL comes last. */
static match best_match(gt_arena *arena, const gt_value *map, const char *host,
                        const char *repository)
{
    match best = {NULL, ""};
    size_t best_rank = 0;
    GT_EACH_MEMBER (member, map) {
        const char *slashes = strstr(member->key.data, "://");
        gt_str path = gt_str_of(slashes ? slashes + strlen("://") : member->key.data), first;
        gt_str_split(&path, '/', &first);
        const char *name = gt_ascii_lower(arena, first);
        if (!gt_text_is(name, host) && !(gt_is_docker_hub(name) && gt_is_docker_hub(host)))
            continue;
        const char *scope = scope_of(arena, path, slashes != NULL);
        const size_t rank = 2 * strlen(scope) + 1 + (!slashes && gt_str_is(first, host));
        if (gt_scope_holds(scope, repository) && rank > best_rank) {
            best = (match){member->value, scope};
            best_rank = rank;
        }
    }
    return best;
}

static const char *filled(const gt_value *map, const char *key)
{
    const char *text = gt_get_text(map, key);
    return gt_is_blank(text) ? NULL : text;
}

static const char *basic_of(gt_arena *arena, const char *user, const char *password)
{
    if (!user || !password)
        return NULL;
    const char *pair = gt_format(arena, "%s:%s", user, password);
    return gt_base64_encode(arena, gt_str_of(pair), GT_BASE64_STANDARD).data;
}

/* The parser's own message is left out, because it may quote a secret. */
static gt_status parse_map(const gt_task *task, gt_str text, const char *what, const gt_value **map)
{
    gt_task quiet = *task;
    quiet.error = NULL;
    const gt_status status = gt_json_parse(&quiet, text, NULL, map);
    if (status == GT_ERR_MEMORY)
        return gt_fail_memory(task->error);
    if (status != GT_OK || gt_value_type(*map) != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID, "%s is not a JSON object", what);
    return GT_OK;
}

static gt_status ask_helper(const gt_fetcher *fetcher, const char *name, const char *host,
                            const char *scope, gt_login *login)
{
    const gt_task *task = fetcher->task;
    const char *program = gt_format(task->arena, GT_HELPER_PREFIX "%s", name);
    const char *server = scope[0]                 ? gt_format(task->arena, "%s/%s", host, scope)
                         : gt_is_docker_hub(host) ? "https://index.docker.io/v1/"
                                                  : host;
    gt_str output;
    GT_TRY(gt_login_helper_run(fetcher, name, "get", gt_str_of(server), NULL, &output));
    if (!output.data)
        return GT_OK;

    const gt_value *answer;
    GT_TRY(parse_map(task, output, gt_format(task->arena, "the answer of %s", program), &answer));
    const char *user = filled(answer, "Username"), *secret = filled(answer, "Secret");
    if (gt_text_is(user, "<token>"))
        login->refresh_token = secret;
    else
        login->basic = basic_of(task->arena, user, secret);
    login->origin = login->basic || login->refresh_token ? program : NULL;
    login->scope = scope;
    return GT_OK;
}

static gt_status read_entry(const gt_task *task, match stored, const char *path, gt_login *login)
{
    const gt_value *entry = stored.value;
    gt_login found = {basic_of(task->arena, filled(entry, "username"), filled(entry, "password")),
                      filled(entry, "identitytoken"), filled(entry, "registrytoken"), path,
                      stored.scope};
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

static gt_status load_config(const gt_task *task, const char *path, const gt_value **config)
{
    gt_str text;
    GT_TRY(gt_text_load(task, path, &text));
    return gt_is_blank(text.data) ? GT_OK : parse_map(task, text, "the file", config);
}

/* A helper may know the scope, or only the host. What it has for the host stays within the scope
 * that the config file names it for. */
static gt_status ask_for_scope(const gt_fetcher *fetcher, match helper, const char *host,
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
    const char *path = config_path(task->arena);
    *login = (gt_login){0};
    if (!path || gt_file_stat(path).kind == GT_FILE_MISSING)
        return GT_OK;

    gt_error cause = {0};
    const gt_task trial = {task->context, task->arena, &cause};
    gt_fetcher trying = *fetcher;
    trying.task = &trial;
    const gt_value *config = NULL;
    GT_TRY(tolerate(task, load_config(&trial, path, &config), &cause, path, host, login));

    const match stored = best_match(task->arena, gt_get(config, "auths"), host, repository);
    match helper = best_match(task->arena, gt_get(config, "credHelpers"), host, repository);
    if (!gt_value_text(helper.value))
        helper = (match){gt_get(config, "credsStore"), ""};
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
