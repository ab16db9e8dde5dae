/* Tells what a file is from its first bytes, never from its name. */
#ifndef GT_ARCHIVE_ENTRY_SNIFF_H
#define GT_ARCHIVE_ENTRY_SNIFF_H

#include "archive/entry/input.h"

typedef enum gt_format_id {
    GT_FORMAT_OTHER,
    GT_FORMAT_ZIP,
    GT_FORMAT_ZSTD,
    GT_FORMAT_TAR,
    GT_FORMAT_SQUASHFS
} gt_format_id;

typedef struct gt_sniffed {
    gt_format_id format;
    const char *what;   /* "a Git LFS pointer" */
    const char *advice; /* what to do with one; may be empty */
} gt_sniffed;

gt_status gt_sniff(const gt_input *input, gt_sniffed *found, gt_error *error);

/* GT_ERR_WRONG_KIND: "this is <what>, not <wanted>". */
gt_status gt_fail_wrong_kind(const gt_input *input, const gt_sniffed *found, const char *wanted,
                             gt_error *error);

#endif
