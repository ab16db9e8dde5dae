/* Holds a request as a handler sees it, and checks the rules for its head that the parser leaves
 * open. */
#ifndef GT_SERVE_HTTP_REQUEST_H
#define GT_SERVE_HTTP_REQUEST_H

#include "base/buffer.h"
#include "serve/http/status.h"

/* A request starts as {0}. */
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

/* Returns the value of the next header of that name after the value `after`, or of the first if
 * `after` is NULL. Returns NULL if there is none. */
const char *gt_request_header(const gt_request *request, const char *name, const char *after);
/* Returns the value of a header that may come only once: NULL if it is missing, "" if it is
 * repeated. */
const char *gt_request_only_header(const gt_request *request, const char *name);

/* Fills in the path and the query once the head is whole, and checks the target, Host,
 * Transfer-Encoding and Expect. Returns GT_REPLY_OK, or the code with which to refuse the
 * request. */
gt_reply_code gt_request_admit(gt_request *request, bool is_chunked);

#endif
