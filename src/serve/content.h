/* Reads an entry in blocks that can each be checked alone.
 *
 * A small entry is one block, and its digest checks it. A large one is surveyed first: one checked
 * pass notes the hash of each block, and copies a compressed entry to a file where any block can be
 * reached. These functions block, and any thread may call them. */
#ifndef GT_SERVE_CONTENT_H
#define GT_SERVE_CONTENT_H

#include <stdatomic.h>

#include "pack/read/pack.h"

enum {
    GT_LARGEST_WHOLE_BLOCK = 2 << 20
};

typedef struct gt_content {
    const gt_archive *archive;
    const gt_archive_entry *entry;
    gt_hash *hashes; /* one for each block of a large entry; the survey fills them */
    int spool;       /* for a large entry that is compressed: the file that holds its copy */
    uint64_t spool_offset;
} gt_content;

static inline bool gt_content_is_large(const gt_content *content)
{
    return content->entry->info.size > GT_LARGEST_WHOLE_BLOCK;
}

static inline bool gt_content_needs_spool(const gt_content *content)
{
    return gt_content_is_large(content) && !content->entry->verbatim;
}

/* Returns the size of every block but the last. */
static inline size_t gt_content_stride(const gt_content *content)
{
    return gt_content_is_large(content) ? GT_PIECE_SIZE : GT_LARGEST_WHOLE_BLOCK;
}

static inline size_t gt_content_block_count(const gt_content *content)
{
    return gt_content_is_large(content) ? gt_piece_count(content->entry->info.size) : 1;
}

static inline size_t gt_content_block_size(const gt_content *content, size_t number)
{
    const uint64_t size = content->entry->info.size;
    return gt_content_is_large(content) ? gt_piece_size(size, number) : size;
}

/* Opens a file that has no name, in $TMPDIR. */
gt_status gt_spool_open(int *fd, gt_error *error);

/* Surveys a large entry, and gives up once `*stop` is true. */
gt_status gt_content_survey(const gt_content *content, const atomic_bool *stop, gt_error *error);

/* Fails with GT_ERR_DAMAGED unless the block is as it was when the pack was verified. */
gt_status gt_content_read(const gt_content *content, size_t number, void *bytes, gt_error *error);

#endif
