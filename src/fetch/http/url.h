/* Parses http and https URLs with libcurl, so that the URL we check is the one that it contacts. */
#ifndef GT_FETCH_HTTP_URL_H
#define GT_FETCH_HTTP_URL_H

#include "base/task.h"
#include "base/text/ascii.h"

typedef struct gt_url {
    const char *text;  /* the whole URL, which may hold secrets */
    const char *shown; /* for messages: without user, password and query */
    const char *host;  /* in lower case; an IPv6 address keeps its brackets */
    unsigned port;     /* the scheme's own if none was written */
    bool secure;       /* the scheme is https */
} gt_url;

/* `text` may be relative if there is a `base`. Another scheme, or a malformed URL, is
 * GT_ERR_INVALID. The first use loads libcurl. */
gt_status gt_url_parse(const gt_task *task, const char *text, const gt_url *base, gt_url *url);

bool gt_url_same_origin(const gt_url *a, const gt_url *b);

/* Says whether `scope`, such as "team", is made of the first segments of `repository`, such as
 * "team/app" or "team/app:pull". NULL and "" hold every repository. */
bool gt_scope_holds(const char *scope, const char *repository);
/* Says whether the URL belongs to a registry's repository that `scope` does not hold. */
bool gt_url_leaves_scope(const gt_url *url, const char *scope);

/* Removes the user, password and query from any text that may be a URL. It needs no libcurl. */
const char *gt_url_redact(gt_arena *arena, const char *text);

/* Percent-encodes all but A-Z a-z 0-9 - . _ ~ */
const char *gt_url_escape(gt_arena *arena, const char *text);

/* Says whether the host, with or without a port, spells out an IP address. */
struct sockaddr_storage;
bool gt_host_address(const char *host, struct sockaddr_storage *address);

/* Says whether the host is "localhost", in 127.0.0.0/8 or "[::1]", with or without a port. */
bool gt_host_is_loopback(const char *host);

#endif
