/* Parses "HOST:PORT", and opens a socket that listens there. */
#include "serve/http/listen.h"

#include <errno.h>

#include "base/os/socket.h"

typedef struct addrinfo addresses;
GT_DEFINE_OWNED(addresses, freeaddrinfo)

static bool is_port(const char *text)
{
    const size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits <= 5 && !text[digits] && strtol(text, NULL, 10) <= UINT16_MAX;
}

static gt_status look_up(const gt_task *task, const char *address, addresses **found)
{
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
    gt_str host = {address, colon ? (size_t)(colon - address) : 0};
    const bool in_brackets = host.size > 2 && address[0] == '[' && address[host.size - 1] == ']';
    if (!is_port(port) || (!in_brackets && memchr(host.data, ':', host.size)))
        return gt_hint(
            gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is no address to listen on", address),
            task->error, "write HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080");
    if (in_brackets)
        host = (gt_str){host.data + 1, host.size - 2};

    const char *name = host.size ? gt_arena_str(task->arena, host) : "127.0.0.1";
    GT_TRY(gt_arena_check(task->arena, task->error));
    const int failure = gt_os_look_up(name, port, found);
    return failure ? gt_fail(task->error, GT_ERR_NETWORK, "cannot listen on %s: %s", address,
                             gai_strerror(failure))
                   : GT_OK;
}

static const char *origin_of(gt_arena *arena, const struct sockaddr_storage *bound, socklen_t size)
{
    char host[NI_MAXHOST], port[NI_MAXSERV];
    if (getnameinfo((const struct sockaddr *)bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return NULL;
    return gt_format(arena, bound->ss_family == AF_INET6 ? "http://[%s]:%s" : "http://%s:%s", host,
                     port);
}

gt_status gt_listen(const gt_task *task, const char *address, int *fd, const char **origin)
{
    GT_OWNED(addresses) found = NULL;
    GT_TRY(look_up(task, address, &found));
    int cause = 0;
    for (const addresses *each = found; each && cause != EADDRINUSE; each = each->ai_next) {
        struct sockaddr_storage bound = {0};
        socklen_t size = 0;
        *fd = gt_os_listen(each, &bound, &size);
        if (*fd >= 0 && (*origin = origin_of(task->arena, &bound, size)) != NULL)
            return GT_OK;
        cause = errno;
        gt_close_scoped(fd);
    }
    return gt_hint(
        gt_fail(task->error, GT_ERR_NETWORK, "cannot listen on %s: %s", address, strerror(cause)),
        task->error, "choose another address; port 0 picks a free one");
}
