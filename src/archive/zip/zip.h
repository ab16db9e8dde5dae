/* The ZIP container. It reads stored and deflated entries, data descriptors and ZIP64, and writes
 * stored entries whose bytes depend on nothing but their names, order and content. */
#ifndef GT_ARCHIVE_ZIP_ZIP_H
#define GT_ARCHIVE_ZIP_ZIP_H

#include "archive/entry/archive.h"

extern const gt_container gt_zip_container;

/* Reads one entry of `archive`, of which only `input` is set, and neither hashes nor checks the
 * others. `*bytes` is left alone if there is no such entry. */
gt_status gt_zip_peek(const gt_task *task, gt_archive *archive, const char *name, gt_str *bytes);

/* Writes the items in the order given, on all cores. `completion` may be NULL. */
gt_status gt_zip_write(const gt_task *task, gt_item *const *items, size_t count,
                       const gt_completion *completion, const gt_output *output);

#endif
