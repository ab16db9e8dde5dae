/* The tar container, plain or in zstd.
 *
 * What we write has a *head*, the few entries that a reader wants first, in a zstd frame of its
 * own. The *body* follows in independent frames that are cut at fixed offsets, so threads compress
 * and decompress side by side, and a new head needs no new body. */
#ifndef GT_ARCHIVE_TAR_TAR_H
#define GT_ARCHIVE_TAR_TAR_H

#include "archive/entry/archive.h"

extern const gt_container gt_tar_container, gt_tar_zstd_container;

/* Writes the items in the order given. The first `head_count` are the head: `completion` gives them
 * their bytes and sizes once the others have their digests. */
gt_status gt_tar_zstd_write(const gt_task *task, gt_item *items, size_t count, size_t head_count,
                            const gt_completion *completion, gt_output *output);

#endif
