/* Keeps a bounded number of blocks that have passed their check. Only the event loop's thread uses
 * it. */
#ifndef GT_SERVE_BLOCK_CACHE_H
#define GT_SERVE_BLOCK_CACHE_H

#include "base/buffer.h"
#include "serve/block.h"
#include "serve/http/jobs.h"

/* A waiter needs a block that is not in memory. */
typedef struct gt_waiter gt_waiter;
struct gt_waiter {
    /* Is called when the wait is over. The waiter then asks again, unless the entry cannot be
     * read. */
    void (*wake)(gt_waiter *waiter, bool failed);
    bool waiting;
    LIST_ENTRY(gt_waiter) link;
};

/* A cache starts as {0}. */
typedef struct gt_block_cache {
    const gt_task *task; /* for memory, and to report what cannot be read */
    gt_jobs jobs;
    uint64_t capacity, used;
    TAILQ_HEAD(, gt_block) by_use; /* the least recently used comes first */
    gt_index by_digest;            /* positions in `records` */
    gt_buffer records;
    int spool; /* open if it has a size */
    uint64_t spool_size;
} gt_block_cache;

/* A capacity of 0 means the default of gt_server_options. */
gt_status gt_block_cache_open(gt_block_cache *cache, const gt_task *task, struct event_base *loop,
                              uint64_t capacity);
/* Frees the cache, for which no waiter may still be waiting. */
void gt_block_cache_release(gt_block_cache *cache);

/* Returns the block that holds the byte at `offset`, which lives until the caller lets it go. If it
 * is not in memory, returns NULL and makes `waiter` wait, unless the entry cannot be read. */
gt_block *gt_block_cache_get(gt_block_cache *cache, const gt_pack *pack, const gt_entry *entry,
                             uint64_t offset, gt_waiter *waiter);
void gt_waiter_cancel(gt_waiter *waiter);

#endif
