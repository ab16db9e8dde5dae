/* Lists and hashes the entries of a tar as its bytes stream past. */
#ifndef GT_ARCHIVE_TAR_TAR_PARSER_H
#define GT_ARCHIVE_TAR_TAR_PARSER_H

#include "archive/entry/archive.h"
#include "archive/tar/tar_header.h"
#include "crypto/hash_batch.h"

typedef enum gt_tar_part {
    GT_TAR_HEADER,
    GT_TAR_EXTENSION, /* pax records or a GNU long name */
    GT_TAR_DATA,
    GT_TAR_PADDING,
    GT_TAR_END
} gt_tar_part;

/* Starts as {.task = ..., .archive = ...}. The task gives its limits and its arena. */
typedef struct gt_tar_parser {
    gt_task task;
    gt_archive *archive;
    gt_buffer entries;
    gt_buffer folders; /* the name of each folder entry, as a `const char *` */
    uint64_t offset;   /* in the tar */
    uint64_t header_count, total_size, name_bytes;

    gt_tar_part part;
    uint64_t taken, size; /* of that part */
    gt_tar_header header;
    gt_buffer extension;
    gt_hasher hasher;    /* for an entry that comes in several parts */
    gt_hash_batch batch; /* for those that come whole */
    bool is_extended;    /* an extension has come, and its entry has not */
    gt_pax next;         /* what that extension says; a GNU long name counts as its path */
} gt_tar_parser;

/* A gt_sink for the gt_tar_parser in `user`. */
gt_status gt_tar_parse(void *user, const void *bytes, size_t size, gt_error *error);
/* Checks that the tar has ended, and gives the archive its entries and their index. */
gt_status gt_tar_parser_finish(gt_tar_parser *parser, gt_error *error);
void gt_tar_parser_release(gt_tar_parser *parser);

#endif
