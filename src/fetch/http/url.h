/* http and https URLs, parsed by libcurl so that what is checked is what is contacted. */
#ifndef GT_FETCH_HTTP_URL_H
#define GT_FETCH_HTTP_URL_H

#include "base/task.h"
#include "base/text/ascii.h"

typedef struct gt_url {
    const char *text;  /* all of it; may hold secrets */
    const char *shown; /* for messages: without user, password and query */
    const char *host;  /* in lower case; an IPv6 address keeps its brackets */
    unsigned port;     /* the scheme's own if none was written */
    bool secure;       /* https */
} gt_url;

/* `text` may be relative if there is a `base`. Another scheme, or a malformed URL, is
 * GT_ERR_INVALID. The first use loads libcurl. */
gt_status gt_url_parse(const gt_task *task, const char *text, const gt_url *base, gt_url *url);

bool gt_url_same_origin(const gt_url *a, const gt_url *b);

/* Whether `scope`, such as "team", is made of the first segments of `repository`, such as
 * "team/app" or "team/app:pull". NULL and "" hold every repository. */
bool gt_scope_holds(const char *scope, const char *repository);
/* Whether the URL is that of a registry's repository which `scope` does not hold. */
bool gt_url_leaves_scope(const gt_url *url, const char *scope);

/* Any text that may be a URL, without user, password and query. Needs no libcurl. */
const char *gt_url_redact(gt_arena *arena, const char *text);

/* Percent-encodes all but A-Z a-z 0-9 - . _ ~ */
const char *gt_url_escape(gt_arena *arena, const char *text);

/* Whether the host, with or without a port, spells out an IP address. */
struct sockaddr_storage;
bool gt_host_address(const char *host, struct sockaddr_storage *address);

/* "localhost", 127.0.0.0/8 or "[::1]", with or without a port. */
bool gt_host_is_loopback(const char *host);

#endif
