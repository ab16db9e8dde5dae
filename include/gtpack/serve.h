/* Serving static routes over HTTP, straight from verified packs. Part of libgtpack-runtime. */
#ifndef GTPACK_SERVE_H
#define GTPACK_SERVE_H

#include <gtpack/routes.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A listening socket and its clients. All but gt_server_stop serve one thread at a time. */
typedef struct gt_server gt_server;

typedef struct gt_server_options {
    size_t size;
    /* While the server runs, `cancelled` is polled, and `diagnose` hears of each entry that can no
     * longer be read as it was verified. */
    const gt_context *context;
    /* "HOST:PORT", "[::1]:PORT", or a port alone, on loopback. Port 0 picks a free one.
     * NULL: 127.0.0.1:8080. */
    const char *listen;
    uint64_t cache_size; /* bytes of checked content to keep in memory; 0: 64 MiB */
    /* A client is dropped if it is silent for so long, or takes so long to send one request's head
     * or one body. 0: 30. */
    unsigned idle_seconds;
    char reserved[4];
    /* A request's line and headers; also its chunk extensions and trailers. 0: 64 KiB. */
    uint64_t max_request_head;
    uint64_t max_request_body; /* 0: 16 MiB */
} gt_server_options;

/* Starts to listen; requests wait until gt_server_run. `router` must outlive the server, and not
 * change. Release `*server` with gt_server_free. Fails with GT_ERR_USAGE for a malformed address,
 * GT_ERR_NETWORK if it cannot be had, and GT_ERR_UNSUPPORTED without libevent. */
GT_API gt_status gt_server_new(const gt_router *router, const gt_server_options *options,
                               gt_server **server, gt_error *error);

/* Drops every connection and frees the server, which must not be running. Takes NULL. */
GT_API void gt_server_free(gt_server *server);

/* "http://127.0.0.1:8080", with the real port. Owned by the server. */
GT_API const char *gt_server_origin(const gt_server *server);

/* A mount's URL for a key of its `exports`: that of the index file for "entry_url", and else, as
 * for NULL, that of its folder. Open placeholders stay in it. Owned by `arena`; empty if that has
 * run out. */
GT_API const char *gt_server_url(const gt_server *server, const gt_mount *mount, const char *key,
                                 gt_arena *arena);

/* Answers requests on the calling thread until gt_server_stop, or until the context cancels; both
 * end it with GT_OK. A client that goes away raises no SIGPIPE. Fails with GT_ERR_IO. */
GT_API gt_status gt_server_run(gt_server *server, gt_error *error);

/* Ends gt_server_run soon, now or whenever it is called. Any thread or signal handler may. */
GT_API void gt_server_stop(gt_server *server);

#ifdef __cplusplus
}
#endif

#endif
