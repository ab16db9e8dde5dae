/* Serves HTTP/1.1 on one event loop. It gives each whole and sound request to one handler, and
 * answers the others itself. A handler never blocks: it gives slow work to serve/http/jobs.h, and
 * its reply to a gt_producer. */
#ifndef GT_SERVE_HTTP_HTTPD_H
#define GT_SERVE_HTTP_HTTPD_H

#include <stdatomic.h>
#include <sys/queue.h>

#include "base/task.h"
#include "serve/http/libevent.h"
#include "serve/http/reader.h"
#include "serve/http/reply.h"

/* For the address, the limits and the time, zero means the default of gt_server_options. */
typedef struct gt_httpd_options {
    const char *listen;
    gt_request_limits limits;
    unsigned idle_seconds;
    /* Sends the reply or defers it. The request lasts until the reply is over. */
    void (*answer)(void *user, const gt_request *request, gt_reply *reply);
    void *user;
    /* Past either of these bounds a client gets a 503. Zero means that there is no bound. */
    size_t most_connections; /* WebSockets count too */
    size_t most_kept_bytes;  /* for the bodies of all requests together */
} gt_httpd_options;

typedef struct gt_connection gt_connection;
typedef struct gt_websocket gt_websocket;

/* A server starts as {0}, and must not move. */
typedef struct gt_httpd {
    const gt_task *task;
    gt_httpd_options options;
    const char *origin; /* "http://127.0.0.1:8080", in the task's arena */
    struct event_base *loop;
    struct evconnlistener *listener; /* NULL once the server drains */
    struct event *tick;
    LIST_HEAD(, gt_connection) connections;
    LIST_HEAD(, gt_websocket) websockets;
    size_t clients;     /* connections and WebSockets that are being served */
    size_t turned_away; /* connections that are open only to deliver their 503 */
    size_t kept_bytes;
    char date[32];       /* now, as the Date header has it */
    atomic_bool stopped; /* any thread may set it, to end gt_httpd_run */
} gt_httpd;

/* Starts to listen. The task must outlive the server. Release the server even if this fails. */
gt_status gt_httpd_open(gt_httpd *server, const gt_task *task, const gt_httpd_options *options);
/* Serves until the server is stopped, or its task is cancelled. */
gt_status gt_httpd_run(gt_httpd *server, gt_error *error);

/* Stops listening, closes the idle connections, and makes each reply under way the last of its
 * connection. WebSockets stay open until their owners close them. Call it on the loop's thread, but
 * not from a handler or a producer. */
void gt_httpd_drain(gt_httpd *server);
/* Counts the open connections, including WebSockets. */
size_t gt_httpd_count_clients(const gt_httpd *server);

/* Releases every producer and closes every WebSocket. Call it before freeing what they use. */
void gt_httpd_drop_clients(gt_httpd *server);
/* Frees the server. Nothing else, such as a gt_jobs, may still use its loop. */
void gt_httpd_release(gt_httpd *server);

#endif
