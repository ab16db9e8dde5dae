/* Which hosts and addresses a component may reach. */
#include <arpa/inet.h>
#include <strings.h>

#include "fetch/http/url.h"
#include "runtime/services/services.h"

typedef struct pattern {
    gt_str name;   /* may start with "*" */
    unsigned port; /* 0: any */
} pattern;

static bool is_name(gt_str name)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-";
    if (gt_str_starts_with(name, "["))
        return name.size == strspn(name.data + 1, "0123456789abcdefABCDEF:.") + 2 &&
               name.data[name.size - 1] == ']';
    if (gt_str_starts_with(name, "*."))
        name = gt_str_skip(name, 2);
    else if (gt_str_is(name, "*"))
        return true;
    return name.size && strspn(name.data, plain) == name.size;
}

static bool parse(const char *text, pattern *parsed)
{
    const char *bracket = strchr(text, ']'), *colon = strchr(bracket ? bracket : text, ':');
    *parsed = (pattern){{text, colon ? (size_t)(colon - text) : strlen(text)}};
    if (colon) {
        char *end;
        const unsigned long port = strtoul(colon + 1, &end, 10);
        if (colon[1] < '1' || colon[1] > '9' || *end || port > UINT16_MAX)
            return false;
        parsed->port = (unsigned)port;
    }
    return is_name(parsed->name);
}

gt_status gt_allowed_hosts_copy(const gt_task *task, const gt_value *given, const gt_value **copy)
{
    if (!gt_value_is_none(given) && given->type != GT_LIST)
        return gt_fail(task->error, GT_ERR_USAGE, "the allowed hosts must be a list");
    GT_EACH_ITEM (item, given) {
        const char *text = gt_value_text(item);
        pattern parsed;
        if (!text || !parse(text, &parsed))
            return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is not a host to allow",
                                   gt_url_redact(task->arena, text ? text : "")),
                           task->error, "write NAME, NAME:PORT, *.DOMAIN or *, without a scheme");
    }
    *copy = given ? gt_value_copy(task->arena, given) : NULL;
    return GT_OK;
}

static bool name_matches(gt_str name, gt_str host)
{
    if (name.data[0] == '*') {
        name = gt_str_skip(name, 1);
        if (host.size <= name.size)
            return false;
        host = gt_str_skip(host, host.size - name.size);
    }
    return host.size == name.size && strncasecmp(host.data, name.data, name.size) == 0;
}

bool gt_host_is_allowed(const gt_value *patterns, const char *host, unsigned port)
{
    GT_EACH_ITEM (item, patterns) {
        pattern allowed;
        if (parse(gt_value_text(item), &allowed) && (!allowed.port || allowed.port == port) &&
            name_matches(allowed.name, gt_str_of(host)))
            return true;
    }
    return false;
}

/* The four bytes of an IPv4 address, also of one that IPv6 wraps; or NULL. */
static const unsigned char *ipv4_of(const struct sockaddr *address)
{
    static const unsigned char nat64[12] = {0x00, 0x64, 0xff, 0x9b};
    const void *any = address;
    if (address->sa_family == AF_INET)
        return (const unsigned char *)&((const struct sockaddr_in *)any)->sin_addr;
    const struct in6_addr *v6 = &((const struct sockaddr_in6 *)any)->sin6_addr;
    const bool wraps = IN6_IS_ADDR_V4MAPPED(v6) || IN6_IS_ADDR_V4COMPAT(v6) ||
                       memcmp(v6->s6_addr, nat64, sizeof nat64) == 0;
    return wraps ? v6->s6_addr + sizeof nat64 : NULL;
}

bool gt_address_is_off_limits(const struct sockaddr *address)
{
    /* Where clouds serve a machine's credentials outside the link-local ranges. */
    static const char *const metadata[] = {"100.100.100.200", "168.63.129.16", "192.0.0.192",
                                           "fd00:ec2::254",   "fd20:ce::254",  NULL};
    if (address->sa_family != AF_INET && address->sa_family != AF_INET6)
        return false;
    char text[INET6_ADDRSTRLEN];
    const unsigned char *v4 = ipv4_of(address);
    if (v4)
        return (v4[0] == 169 && v4[1] == 254) ||
               gt_text_in(inet_ntop(AF_INET, v4, text, sizeof text), metadata);
    const void *any = address;
    const struct in6_addr *v6 = &((const struct sockaddr_in6 *)any)->sin6_addr;
    return IN6_IS_ADDR_LINKLOCAL(v6) ||
           gt_text_in(inet_ntop(AF_INET6, v6, text, sizeof text), metadata);
}
