/* Sends one HTTP request, with its redirects and retries. The first request loads libcurl. No
 * message holds a URL's password or query, or a header's value. */
#ifndef GT_FETCH_HTTP_HTTP_H
#define GT_FETCH_HTTP_HTTP_H

#include "archive/entry/input.h"
#include "fetch/http/url.h"

/* Keeps connections open between one thread's requests: `GT_AUTO(gt_http_client) client = {0};` */
typedef struct gt_http_client {
    void *handle;
} gt_http_client;

void gt_http_client_release(gt_http_client *client);

typedef struct gt_http_header {
    const char *name; /* lower case in a response */
    const char *value;
} gt_http_header;

/* Zero means no limit. Running out of time is GT_ERR_NETWORK; too many bytes are GT_ERR_LIMIT. */
typedef struct gt_http_limits {
    uint64_t connect_millis;
    uint64_t stall_millis;
    uint64_t total_millis; /* for one attempt, with its redirects */
    uint64_t body_size;    /* of the response; a body in memory also has the limit on documents */
} gt_http_limits;

struct sockaddr;

/* Callbacks run on the calling thread. If one fails, the request ends with that status. */
typedef struct gt_http_request {
    const char *method; /* NULL means GET */
    const char *url;
    /* A name or value that could not be sent as it is, is GT_ERR_INVALID. Host and the headers
     * that frame the body are ours to set. On a redirect to another origin, only Accept*,
     * Content-Type, Range and User-Agent go along. */
    const gt_http_header *headers;
    size_t header_count;
    const gt_input *body; /* optional: a file, or gt_input_of_bytes */

    gt_sink sink; /* optional: takes the body of a 2xx answer */
    /* Empties the sink. If this is not set, there is no retry once the sink has had a byte. */
    gt_status (*rewind)(void *user, gt_error *error);
    /* If this is set, it is asked before the first request and before each redirect is followed. */
    gt_status (*check_url)(void *user, const gt_url *url, gt_error *error);
    /* If this is set, it is asked about each resolved address before a socket is opened to it. With
     * a proxy, that is the proxy's address, and also the host's if the URL spells one out. */
    gt_status (*check_address)(void *user, const struct sockaddr *address, gt_error *error);
    void *user;

    gt_http_limits limits;
    /* The bytes that the server must store before it answers. If this is set, it may stay silent
     * for longer than a stall once the request has been sent. */
    uint64_t commit_size;
    unsigned max_redirects; /* 0: a redirect is an answer like any other */
    unsigned attempts;      /* above 1: retries 408, 429, 5xx and broken connections */
    const char *stage;      /* optional: reports progress under this word */
    gt_http_client *client; /* optional */
    bool tls_only;          /* each hop must pass gt_http_check_tls */
    /* If this is set, a redirect to a repository outside this scope counts as one to another
     * origin. */
    const char *login_scope;
} gt_http_request;

/* A response lives in the task's arena. */
typedef struct gt_http_response {
    unsigned status;
    gt_url url; /* the URL that answered, after redirects */
    const gt_http_header *headers;
    size_t header_count;
    gt_str body;       /* ends in NUL; empty if the sink got it */
    unsigned attempts; /* how many were made */
    bool no_tls;       /* after a failure: nothing that speaks TLS listens there */
} gt_http_response;

/* GT_OK means that a whole answer came, whatever its status. The task's `cancelled` is polled
 * while it waits. */
gt_status gt_http_send(const gt_task *task, const gt_http_request *request,
                       gt_http_response *response);

/* Returns the first value under `name`, which is in lower case, or NULL. */
static inline const char *gt_http_header_value(const gt_http_response *response, const char *name)
{
    for (size_t i = 0; i < response->header_count; i++)
        if (gt_text_is(response->headers[i].name, name))
            return response->headers[i].value;
    return NULL;
}

static inline bool gt_http_succeeded(const gt_http_response *response)
{
    return response->status / 100 == 2;
}

/* Refuses plain HTTP to `to`, unless both it and the URL that led there are on loopback. */
gt_status gt_http_check_tls(const gt_task *task, const gt_url *from, const gt_url *to);

/* Clears the task's error, after a failure that another try makes good. */
void gt_http_forget_failure(const gt_task *task);

/* Fails with GT_ERR_NETWORK, and names the URL and the status. */
gt_status gt_http_fail_status(const gt_task *task, const gt_http_response *response);

#endif
