/* The two parts of a tar that we write, and reading back from one that is being rewritten. */
#ifndef GT_ARCHIVE_TAR_TAR_WRITE_H
#define GT_ARCHIVE_TAR_TAR_WRITE_H

#include "archive/tar/tar.h"

typedef struct gt_tar_part_plan {
    gt_item *items;
    size_t count;
    bool compress;
    bool is_head; /* one frame, whatever its size, and no end-of-archive blocks */
} gt_tar_part_plan;

/* Appends the items to `output` on all cores, sets their digests, and adds the number of tar bytes
 * to `*tar_size`. An item that is an entry must be one of a tar. */
gt_status gt_tar_write_part(const gt_task *task, const gt_tar_part_plan *plan, gt_output *output,
                            uint64_t *tar_size);

#endif
