/* Cuts the flow records out of a pack-v1 manifest. They are nearly all of a large one, and a caller
 * that only checks them can then parse them on all cores, and keep none. */
#ifndef GT_PACK_READ_OUTLINE_H
#define GT_PACK_READ_OUTLINE_H

#include "base/buffer.h"
#include "base/task.h"
#include "value/value.h"

/* An outline starts as {0}. */
typedef struct gt_outline {
    gt_buffer rest;    /* the manifest, where a position in `records` stands for each record */
    gt_buffer records; /* a gt_str of the manifest's bytes for each */
} gt_outline;

void gt_outline_release(gt_outline *outline);

/* Fails for a manifest that is malformed, and for some that are merely unusual. Read those whole.
 * The manifest is well formed if `rest` and all records parse. */
gt_status gt_outline_make(const gt_task *task, gt_str manifest, gt_outline *outline);

/* Parses the record that `stand_in`, a value in the parsed `rest`, stands for. */
gt_status gt_outline_record(const gt_task *task, const gt_outline *outline,
                            const gt_value *stand_in, const gt_value **record);

#endif
