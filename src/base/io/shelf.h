/* A shelf is a folder of a cache. Its items are files and folders whose names start with a digest
 * in hex, and each of them can be fetched or made again. Nothing else in the folder is touched.
 *
 * Whoever will open an item later holds it, and pruning passes over what is held. A file that is
 * already open or mapped needs no hold, since it outlives its name. */
#ifndef GT_BASE_IO_SHELF_H
#define GT_BASE_IO_SHELF_H

#include <stdatomic.h>

#include "base/task.h"

#define GT_SHELF_OF_BLOBS "blobs/sha256"
#define GT_SHELF_OF_ALIASES "aliases"
#define GT_SHELF_OF_CODE "runtime"

/* Holds any number of items on one shelf, for many threads. It starts as {0}. */
typedef struct gt_shelf_holder {
    atomic_int lock; /* one more than its descriptor */
} gt_shelf_holder;

/* Holds the item at `path`, which need not exist yet, until the arena of the holder's first hold is
 * freed. Returns false if the shelf cannot be locked, as when it is missing. */
bool gt_shelf_hold(gt_shelf_holder *holder, gt_arena *arena, const char *path);

/* Gives the most bytes that a shelf keeps: $GTPACK_CACHE_SIZE, or else the default. A malformed
 * value is GT_ERR_USAGE. */
gt_status gt_shelf_bound(uint64_t *bytes, gt_error *error);

/* Says which items go. They are taken in order of their last use. */
typedef struct gt_shelf_rule {
    uint64_t most_bytes;  /* items go until the rest fits */
    int64_t unused_since; /* an item that was last used before this second goes anyway */
    bool dry_run;
} gt_shelf_rule;

typedef struct gt_shelf_tally {
    uint64_t kept, kept_bytes;
    uint64_t removed, removed_bytes;
    uint64_t held; /* of the kept items, those that would have gone if they were not held */
} gt_shelf_tally;

/* A missing folder is an empty shelf. */
gt_status gt_shelf_prune(const gt_task *task, const char *folder, gt_shelf_rule rule,
                         gt_shelf_tally *tally);

/* Keeps the shelf near its bound, after the item at `path` has been added. A failure is a warning.
 */
void gt_shelf_make_room(const gt_task *task, const char *path, uint64_t size);

#endif
