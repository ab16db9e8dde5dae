/* URLs, hosts and addresses. */
#include "fetch/http/url.h"

#include <arpa/inet.h>
#include <strings.h>

#include "base/buffer.h"
#include "fetch/http/libcurl.h"

static void free_url(CURLU *handle)
{
    gt_curl()->curl_url_cleanup(handle);
}
GT_DEFINE_OWNED(CURLU, free_url)

static const char *part_of(gt_arena *arena, CURLU *handle, CURLUPart part, unsigned flags)
{
    char *text = NULL;
    if (gt_curl()->curl_url_get(handle, part, &text, flags) == CURLUE_OUT_OF_MEMORY)
        gt_arena_mark_failed(arena);
    const char *copy = gt_arena_str(arena, gt_str_of(text));
    gt_curl()->curl_free(text);
    return copy;
}

gt_status gt_url_parse(const gt_task *task, const char *text, const gt_url *base, gt_url *url)
{
    gt_arena *arena = task->arena;
    GT_TRY(gt_curl_load(task->error));
    GT_OWNED(CURLU) handle = gt_curl()->curl_url();
    if (!handle || (base && gt_curl()->curl_url_set(handle, CURLUPART_URL, base->text, 0)))
        return gt_fail_memory(task->error);

    const bool parsed = gt_curl()->curl_url_set(handle, CURLUPART_URL, text, 0) == CURLUE_OK;
    const char *scheme = parsed ? part_of(arena, handle, CURLUPART_SCHEME, 0) : "";
    if (!gt_text_is(scheme, "http") && !gt_text_is(scheme, "https"))
        return gt_fail(task->error, GT_ERR_INVALID, "\"%s\" is not a valid http or https URL",
                       gt_url_redact(arena, text));

    gt_curl()->curl_url_set(handle, CURLUPART_FRAGMENT, NULL, 0);
    url->text = part_of(arena, handle, CURLUPART_URL, 0);
    url->shown = gt_url_redact(arena, url->text);
    url->host = gt_ascii_lower(arena, gt_str_of(part_of(arena, handle, CURLUPART_HOST, 0)));
    url->port =
        (unsigned)strtoul(part_of(arena, handle, CURLUPART_PORT, CURLU_DEFAULT_PORT), NULL, 10);
    url->secure = gt_text_is(scheme, "https");
    return gt_arena_check(arena, task->error);
}

bool gt_url_same_origin(const gt_url *a, const gt_url *b)
{
    return a->secure == b->secure && a->port == b->port && gt_text_is(a->host, b->host);
}

bool gt_scope_holds(const char *scope, const char *repository)
{
    if (gt_is_blank(scope))
        return true;
    return gt_starts_with(repository, scope) && strchr("/:", repository[strlen(scope)]);
}

bool gt_url_leaves_scope(const gt_url *url, const char *scope)
{
    const char *authority = strstr(url->text, "://");
    const char *path = authority ? strchr(authority + strlen("://"), '/') : NULL;
    return path && gt_starts_with(path, "/v2/") && !gt_scope_holds(scope, path + strlen("/v2/"));
}

/* Where the user and password end. In a malformed URL the password may hold a "/" or a "?", so a
 * colon that starts no port also counts as the start of one. */
static const char *skip_login(const char *authority)
{
    size_t length = strcspn(authority, "/?#");
    const char *colon = authority[0] == '[' ? NULL : memchr(authority, ':', length);
    if (colon && !memchr(authority, '@', length) &&
        (colon + 1 == authority + length ||
         colon + 1 + strspn(colon + 1, "0123456789") != authority + length))
        length = strlen(authority);
    const char *at = memrchr(authority, '@', length);
    return at ? at + 1 : authority;
}

const char *gt_url_redact(gt_arena *arena, const char *text)
{
    const char *slashes = strstr(text, "://");
    const char *authority = slashes ? slashes + 3 : text;
    const bool names_a_version = /* name@1.2.3, but not user:password@host */
        gt_starts_with(text, "store://") && authority[strcspn(authority, ":@")] == '@';
    const char *rest = names_a_version ? authority : skip_login(authority);
    return gt_format(arena, "%.*s%.*s", (int)(authority - text), text, (int)strcspn(rest, "?#"),
                     rest);
}

const char *gt_url_escape(gt_arena *arena, const char *text)
{
    GT_AUTO(gt_buffer) escaped = {0};
    gt_percent_encode(&escaped, text, "");
    return gt_buffer_keep(&escaped, arena).data;
}

bool gt_host_address(const char *host, struct sockaddr_storage *address)
{
    char bare[INET6_ADDRSTRLEN] = "";
    const bool is_v6 = host[0] == '[';
    const size_t length = is_v6 ? strcspn(host + 1, "]%") : strcspn(host, ":");
    if (length >= sizeof bare)
        return false;
    memcpy(bare, host + is_v6, length);
    *address = (struct sockaddr_storage){.ss_family = is_v6 ? AF_INET6 : AF_INET};
    return is_v6 ? inet_pton(AF_INET6, bare, &((struct sockaddr_in6 *)address)->sin6_addr) == 1
                 : inet_pton(AF_INET, bare, &((struct sockaddr_in *)address)->sin_addr) == 1;
}

bool gt_host_is_loopback(const char *host)
{
    struct sockaddr_storage address;
    if (!gt_host_address(host, &address))
        return strcspn(host, ":") == strlen("localhost") &&
               strncasecmp(host, "localhost", strlen("localhost")) == 0;
    if (address.ss_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((struct sockaddr_in6 *)&address)->sin6_addr);
    return ntohl(((struct sockaddr_in *)&address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}
