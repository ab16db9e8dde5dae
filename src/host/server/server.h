/* The fields of a gt_bundle_server, and what its parts ask of each other. Only the event loop's
 * thread uses these, unless a comment says otherwise. Workers get what they need with their work.
 */
#ifndef GT_HOST_SERVER_SERVER_H
#define GT_HOST_SERVER_SERVER_H

#include "host/server/metrics.h"
#include "host/server/workers.h"
#include "host/web/direct_line.h"
#include "serve/block_cache.h"
#include "serve/http/httpd.h"

enum {
    GT_STREAM_BUCKETS = 1 << 12
};

/* An edition is a site while it is served. It lasts until a newer one has replaced it and the last
 * work that began under it has ended. */
typedef struct gt_edition {
    gt_site *site; /* Workers may read it. */
    gt_task task;  /* for the cache */
    gt_block_cache cache;
    size_t users;
    struct gt_edition *older;
    bool has_optimizer;
    atomic_bool is_replaced;
} gt_edition;

/* Holds one tenant's share of the server. It outlasts reloads. */
typedef struct gt_tenant_share {
    const char *name;
    gt_lane requests, turns;
    uint64_t turns_answered, turns_failed;
} gt_tenant_share;

struct gt_bundle_server {
    gt_task task; /* Its arena holds the server too. Workers copy its context. */
    const char *path;
    gt_site_base base; /* Workers may use it. */
    gt_server_options http_options;
    gt_httpd http;
    gt_workers workers;
    struct event *tick;
    uint64_t ticks;

    gt_edition *edition; /* the newest */
    gt_buffer shares;    /* of gt_tenant_share * */
    gt_index share_positions;
    gt_lane chores; /* for reloads and sweeps */
    gt_lane compiling;
    gt_lane probes; /* for /readyz */
    bool is_reloading, is_sweeping, is_storage_away;
    void *scheduled; /* a search tree of the queues that have work in a lane */
    LIST_HEAD(gt_stream_list, gt_stream) streams[GT_STREAM_BUCKETS];
    gt_metrics metrics;
    uint64_t drain_deadline; /* 0 until the server is asked to stop */

    /* Any thread may use these. */
    atomic_uint stops_asked;
    atomic_bool is_reload_asked, is_cancelled, has_missed_notices;
};

/* editions.c */

/* Serves the site from now on. The server takes it over, also on failure. */
gt_status gt_editions_add(gt_bundle_server *server, gt_site *site, gt_error *error);
/* Frees the older editions that nothing uses any more. */
void gt_editions_retire(gt_bundle_server *server);
void gt_editions_release(gt_bundle_server *server);
/* Loads the bundle again on a worker, and then serves it. */
void gt_editions_reload(gt_bundle_server *server);
/* Returns NULL unless an edition has had that tenant. */
gt_tenant_share *gt_share_of(const gt_bundle_server *server, gt_str tenant);

/* optimize.c */

/* Has a worker make the edition's components faster, until it is replaced or the server stops. Only
 * the first call for an edition does anything. */
void gt_edition_optimize(gt_bundle_server *server, gt_edition *edition);

/* turns.c */

/* Has a worker take the turns of a queue. */
void gt_turns_schedule(gt_bundle_server *server, const char *queue);
/* Looks for queues that no host works on, such as those of a host that was killed. */
void gt_turns_sweep(gt_bundle_server *server);

/* streams.c */

/* Turns the connection into a WebSocket that gets each activity after `place`. */
void gt_stream_open(gt_bundle_server *server, gt_reply *reply, const gt_channel *channel,
                    const gt_reading_place *place);
/* Suits the storage's `on_notice`, so any thread may call it. `user` is the gt_bundle_server. */
void gt_streams_notice(void *user, const char *topic);
/* Tries again for the streams that could not be brought up to date. */
void gt_streams_retry(gt_bundle_server *server);
void gt_streams_close(gt_bundle_server *server);

/* exchange.c */

/* This is the HTTP server's handler. `user` is the gt_bundle_server. */
void gt_exchange_begin(void *user, const gt_request *request, gt_reply *reply);

/* chat.c */

/* Answers the routes of the chat page, if the server has it. Returns false for any other path. */
bool gt_chat_route(gt_bundle_server *server, const gt_request *request, gt_reply *reply);

/* health.c */

/* Answers /healthz, /readyz, /status and /metrics. Returns false for any other path. */
bool gt_health_answer(gt_bundle_server *server, const gt_request *request, gt_reply *reply);

#endif
