/* A request, as a handler sees it, and the rules for its head that a parser leaves open. */
#ifndef GT_SERVE_HTTP_REQUEST_H
#define GT_SERVE_HTTP_REQUEST_H

#include "base/buffer.h"
#include "serve/http/status.h"

/* Starts as {0}. */
typedef struct gt_request {
    const char *method;
    const char *path;  /* still percent-encoded; starts with a slash, but for OPTIONS and CONNECT */
    const char *query; /* without its question mark; NULL if there is none */
    bool is_http_1_0;
    bool keeps_alive;     /* another request may follow on the connection */
    bool awaits_continue; /* the client holds its body back until it is told to go on */
    gt_buffer target;     /* holds the path and the query */
    gt_buffer headers;    /* a name, its value, the next name and so on; each ends in NUL */
    gt_buffer body;       /* without the framing of chunks; empty unless the server keeps bodies */
} gt_request;

void gt_request_release(gt_request *request);

/* The value of the first header of that name that follows the value `after`, or of the very first
 * if `after` is NULL. NULL if there is none. */
const char *gt_request_header(const gt_request *request, const char *name, const char *after);
/* The value of a header that is no list; NULL if there is none, and "" if it is repeated. */
const char *gt_request_only_header(const gt_request *request, const char *name);

/* Once the head is whole: fills in the path and the query, and checks the target, Host,
 * Transfer-Encoding and Expect. Returns GT_REPLY_OK, or the code with which to refuse it. */
gt_reply_code gt_request_admit(gt_request *request, bool is_chunked);

#endif
