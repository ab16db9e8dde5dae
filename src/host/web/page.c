/* The page loads nothing from elsewhere, and no other site may frame, read or drive it. */
#include "host/web/page.h"

#include <arpa/inet.h>
#include <strings.h>

#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "                     \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

/* `host` may end in a port, which does not count because a tunnel can change it. */
static bool is_loopback(const char *host)
{
    char name[INET6_ADDRSTRLEN] = "";
    const size_t size = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    strncat(name, host, GT_MIN(size, sizeof name - 1));
    struct in_addr address;
    if (inet_pton(AF_INET, name, &address) == 1)
        return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return strcasecmp(name, "localhost") == 0 || gt_text_is(name, "[::1]");
}

/* Returns what follows the scheme, or "" for an origin such as "null". */
static const char *host_of(const char *origin)
{
    const char *slashes = strstr(origin, "://");
    return slashes ? slashes + strlen("://") : "";
}

bool gt_origin_is_loopback(const char *origin)
{
    return is_loopback(host_of(origin));
}

/* Another site can point a name of its own at a loopback address, and so pass for the same origin.
 * It cannot send JSON or X-Forwarded-Host to a different origin, since we allow no preflight. */
static const char *objection(const char *listens_at, const gt_request *request)
{
    const char *host = gt_request_only_header(request, "Host");
    if (!host || (listens_at && gt_origin_is_loopback(listens_at) && !is_loopback(host)))
        return "the Host header must name localhost or a loopback address";
    const char *forwarded = gt_request_only_header(request, "X-Forwarded-Host");
    const char *origin = gt_request_only_header(request, "Origin");
    if (origin &&
        (!*host_of(origin) || strcasecmp(host_of(origin), forwarded ? forwarded : host) != 0))
        return "the request comes from another site";
    if (gt_text_is(request->method, "POST") &&
        !gt_starts_with(gt_request_only_header(request, "Content-Type"), "application/json"))
        return "the Content-Type must be application/json";
    return NULL;
}

bool gt_page_admit(const char *origin, const gt_request *request, gt_reply *reply)
{
    const char *reason = objection(origin, request);
    if (reason)
        gt_page_refuse(reply, GT_REPLY_FORBIDDEN, reason);
    return !reason;
}

static void send_guarded(gt_reply *reply, gt_reply_code code, const char *type, gt_str body)
{
    gt_reply_header(reply, "Content-Type", type);
    gt_reply_header(reply, "Content-Security-Policy", POLICY);
    gt_reply_header(reply, "Cross-Origin-Resource-Policy", "same-origin");
    gt_reply_header(reply, "Referrer-Policy", "same-origin");
    gt_reply_header(reply, "Cache-Control", "no-store");
    gt_reply_send(reply, code, body);
}

static const char *type_of(const char *name)
{
    if (gt_ends_with(name, ".html"))
        return "text/html; charset=utf-8";
    return gt_ends_with(name, ".css") ? "text/css; charset=utf-8"
                                      : "text/javascript; charset=utf-8";
}

void gt_page_send_file(const gt_request *request, gt_reply *reply, const char *name)
{
    const gt_page_file *file = gt_page_files;
    while (file->name && !gt_text_is(file->name, name))
        file++;
    if (!file->name) {
        gt_page_refuse(reply, GT_REPLY_NOT_FOUND, "no route has this path");
    } else if (gt_text_is(request->method, "GET") || gt_text_is(request->method, "HEAD")) {
        send_guarded(reply, GT_REPLY_OK, type_of(name), file->bytes);
    } else {
        gt_reply_header(reply, "Allow", "GET, HEAD");
        gt_page_refuse(reply, GT_REPLY_BAD_METHOD, "this method is not allowed here");
    }
}

void gt_page_send_json(gt_reply *reply, unsigned status, gt_str json)
{
    send_guarded(reply, (gt_reply_code)status, "application/json", json);
}

void gt_page_refuse(gt_reply *reply, gt_reply_code code, const char *message)
{
    GT_AUTO(gt_buffer) json = {0};
    gt_buffer_format(&json, "{\"success\":false,\"message\":\"%s\"}", message);
    gt_page_send_json(reply, code, gt_buffer_str(&json));
}
