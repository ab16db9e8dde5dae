/* A block is a run of an entry's bytes that has passed its check and is in memory. */
#ifndef GT_SERVE_BLOCK_H
#define GT_SERVE_BLOCK_H

#include <sys/queue.h>

#include "serve/content.h"

typedef struct gt_block {
    uint64_t start; /* its offset in the entry */
    size_t size;
    char *bytes;      /* NULL if they are in `file` */
    int file;         /* a file in memory that never changes, or -1 */
    unsigned holders; /* the cache, and each reply that is still sending it */
    struct gt_slot *slot;
    TAILQ_ENTRY(gt_block) by_use;
} gt_block;

/* Reads and checks a block, on any thread. The caller lets `*block` go, even after a failure. */
gt_status gt_block_read(const gt_content *content, size_t number, gt_block **block,
                        gt_error *error);
/* Gives up one hold on the block, which may be NULL. The last holder frees it. */
void gt_block_let_go(gt_block *block);

#endif
