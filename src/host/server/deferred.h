/* Leaves a reply open while a worker finds the answer. */
#ifndef GT_HOST_SERVER_DEFERRED_H
#define GT_HOST_SERVER_DEFERRED_H

#include "host/server/server.h"

/* The caller fills in the first four fields and `ended`, but of the work only `run`, `lane` and
 * `order`. The worker must not read the request, because its client may be gone. */
typedef struct gt_deferred gt_deferred;
struct gt_deferred {
    gt_work work; /* comes first, so that it leads back here */
    gt_bundle_server *server;
    gt_arena *arena; /* holds this struct too, and is freed at the end */
    void (*answer)(gt_deferred *deferred,
                   gt_reply *reply);      /* is not called if the client is gone */
    void (*ended)(gt_deferred *deferred); /* optional; is called in any case, before `answer` */

    gt_held_reply held;
    gt_edition *edition; /* is kept alive for the work */
};

void gt_deferred_begin(gt_deferred *deferred, gt_reply *reply);

/* Returns a task for the worker. */
static inline gt_task gt_deferred_task(const gt_deferred *deferred, gt_error *error)
{
    return (gt_task){deferred->server->task.context, deferred->arena, error};
}

#endif
