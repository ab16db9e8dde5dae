/* A ledger serves the state of one piece of work from the storage. It holds writes back, so that
 * they are stored together with the progress of the queue, or not at all. */
#ifndef GT_HOST_LEDGER_H
#define GT_HOST_LEDGER_H

#include <gtpack/host.h>

#include "base/buffer.h"
#include "base/index.h"
#include "host/storage/storage.h"

/* Declare it `GT_AUTO(gt_ledger) ledger = {task, storage, ...};`, and then call gt_ledger_begin. */
typedef struct gt_ledger {
    const gt_task *task;
    gt_storage *storage;
    const char *owner; /* Each owner has keys of its own for what the ledger holds back. */
    uint64_t seconds;  /* What is held back expires after so long. */
    /* A provider's state is held back. A flow cannot be repeated after a conflict, so only its wait
     * is held back, and its other state is written at once and shared by the tenant's flows. */
    bool is_provider;

    gt_buffer entries; /* what has been read or written */
    gt_index positions;
    gt_buffer changes;    /* of gt_change, from gt_ledger_add */
    size_t largest_write; /* in bytes */
    gt_status failure;    /* of the storage; a component may have swallowed it */
    gt_error cause;
} gt_ledger;

/* A runtime with these services keeps its state through the calling thread's ledger. A thread with
 * no ledger finds no state. */
extern const gt_host gt_ledger_services;

/* Makes this the calling thread's ledger, until it is released. */
void gt_ledger_begin(gt_ledger *ledger);
void gt_ledger_release(gt_ledger *ledger);

/* Returns the storage's failure if there was one, and otherwise `status`. */
gt_status gt_ledger_check(const gt_ledger *ledger, gt_status status);

void gt_ledger_add(gt_ledger *ledger, gt_change change);
/* Stores the writes and the added changes. Fails as gt_storage_commit does, and so with
 * GT_ERR_EXISTS if a value that was read and then written has changed in between. */
gt_status gt_ledger_commit(gt_ledger *ledger);

/* Returns "<prefix><hash of the parts>", which suits the storage whatever the parts hold. A NULL
 * part counts as empty. */
const char *gt_storage_key(gt_arena *arena, const char *prefix, const char *const *parts,
                           size_t count);
#define GT_STORAGE_KEY(arena, prefix, ...)                                                         \
    gt_storage_key(arena, prefix, (const char *const[]){__VA_ARGS__},                              \
                   GT_COUNT(((const char *const[]){__VA_ARGS__})))

#endif
