/* A key in Docker's config file may be a URL, and may name a part of a registry, as Podman's do. */
#include "fetch/oci/docker_config.h"

#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "fetch/http/url.h"
#include "value/codec/codec.h"

const char *gt_docker_config_path(gt_arena *arena)
{
    const char *folder = gt_variable("DOCKER_CONFIG");
    const char *home = gt_variable("HOME");
    if (folder)
        return gt_path_join(arena, folder, "config.json");
    return home ? gt_path_join(arena, home, ".docker/config.json") : NULL;
}

gt_status gt_docker_config_load(const gt_task *task, const char *path, const gt_value **config)
{
    gt_str text = {0};
    if (gt_file_stat(path).kind != GT_FILE_MISSING)
        GT_TRY(gt_text_load(task, path, &text));
    *config = gt_is_blank(text.data) ? gt_new_map(task->arena) : gt_json_parse_quietly(task, text);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (gt_value_type(*config) == GT_MAP)
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "the file is not a JSON object");
}

bool gt_is_docker_hub(const char *host)
{
    static const char *const names[] = {"docker.io", "index.docker.io", "registry-1.docker.io",
                                        NULL};
    return gt_text_in(host, names);
}

const char *gt_docker_server(gt_arena *arena, const char *host, const char *scope)
{
    if (scope[0])
        return gt_format(arena, "%s/%s", host, scope);
    return gt_is_docker_hub(host) ? "https://index.docker.io/v1/" : host;
}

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

bool gt_docker_key_is_for(gt_arena *arena, const char *key, const char *host, const char **scope)
{
    const char *slashes = strstr(key, "://");
    gt_str path = gt_str_of(slashes ? slashes + strlen("://") : key), first;
    gt_str_split(&path, '/', &first);
    const char *name = gt_ascii_lower(arena, first);
    *scope = scope_of(arena, path, slashes != NULL);
    return gt_text_is(name, host) || (gt_is_docker_hub(name) && gt_is_docker_hub(host));
}

gt_docker_match gt_docker_best_match(gt_arena *arena, const gt_value *map, const char *host,
                                     const char *repository)
{
    gt_docker_match best = {NULL, ""};
    size_t best_rank = 0;
    GT_EACH_MEMBER (member, map) {
        const char *scope;
        if (!gt_docker_key_is_for(arena, member->key.data, host, &scope))
            continue;
        /* Among equal scopes, the host's plain name comes before a URL. */
        const size_t rank = 2 * strlen(scope) + 1 + gt_starts_with(member->key.data, host);
        if (gt_scope_holds(scope, repository) && rank > best_rank) {
            best = (gt_docker_match){member->value, scope};
            best_rank = rank;
        }
    }
    return best;
}

gt_docker_match gt_docker_helper_for(gt_arena *arena, const gt_value *config, const char *host,
                                     const char *repository)
{
    const gt_docker_match own =
        gt_docker_best_match(arena, gt_get(config, "credHelpers"), host, repository);
    return gt_value_text(own.value) ? own : (gt_docker_match){gt_get(config, "credsStore"), ""};
}
