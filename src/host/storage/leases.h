/* Lists the leases that this host holds. It has at most one for each worker, so a search is short.
 * The list starts as {0}, and its owner guards it with a lock. */
#ifndef GT_HOST_STORAGE_LEASES_H
#define GT_HOST_STORAGE_LEASES_H

#include "base/error.h"

typedef struct gt_held_lease {
    struct gt_held_lease *next;
    uint64_t token;
    char queue[];
} gt_held_lease;

typedef struct gt_leases {
    gt_held_lease *first;
} gt_leases;

gt_status gt_leases_add(gt_leases *leases, const char *queue, uint64_t token, gt_error *error);
/* Returns the token of the queue's lease, or 0 if it has none. */
uint64_t gt_leases_find(const gt_leases *leases, const char *queue);
/* Takes a lease off the list and returns it for the caller to free, or returns NULL. */
gt_held_lease *gt_leases_take(gt_leases *leases, uint64_t token);
void gt_leases_release(gt_leases *leases);

#endif
