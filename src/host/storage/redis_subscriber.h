/* Hears the notices of all hosts on a thread of its own, and reconnects when it has to. */
#ifndef GT_HOST_STORAGE_REDIS_SUBSCRIBER_H
#define GT_HOST_STORAGE_REDIS_SUBSCRIBER_H

#include "host/storage/backend.h"
#include "host/storage/background.h"
#include "host/storage/redis_link.h"

typedef struct gt_redis_subscriber {
    const gt_storage *storage; /* is told of each notice */
    const gt_redis_server *server;
    const char *channel;
    /* The rest starts as zeros. */
    gt_redis_link *link;
    uint64_t last_heard;
    gt_background background;
} gt_redis_subscriber;

/* Subscribes before it returns, so that no later notice is missed. */
gt_status gt_redis_subscriber_start(const gt_task *task, gt_redis_subscriber *subscriber);
/* Also takes a subscriber that has not started. */
void gt_redis_subscriber_stop(gt_redis_subscriber *subscriber);

#endif
