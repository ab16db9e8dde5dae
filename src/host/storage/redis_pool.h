/* Runs a Lua script on Redis for any thread, over connections that it keeps for the next call. It
 * never holds more connections than there have been calls at one time. */
#ifndef GT_HOST_STORAGE_REDIS_POOL_H
#define GT_HOST_STORAGE_REDIS_POOL_H

#include "host/storage/redis_link.h"

typedef struct gt_redis_pool gt_redis_pool;

/* Connects and loads the script. The pool borrows `server` and `script`. */
gt_status gt_redis_pool_open(const gt_task *task, const gt_redis_server *server, const char *script,
                             gt_redis_pool **pool);
/* Takes NULL. */
void gt_redis_pool_close(gt_redis_pool *pool);

/* Runs the script at most once, and gives its reply as gt_redis_ask does. */
gt_status gt_redis_pool_run(const gt_task *task, gt_redis_pool *pool, const gt_str *arguments,
                            size_t count, const gt_value **reply);

#endif
