/* What the steps of writing an image share. */
#ifndef GT_ARCHIVE_SQUASHFS_SQUASHFS_WRITER_H
#define GT_ARCHIVE_SQUASHFS_SQUASHFS_WRITER_H

#include "archive/squashfs/squashfs_library.h"

#define GT_SQFS_BLOCK_SIZE ((uint32_t)SQFS_DEFAULT_BLOCK_SIZE)

typedef struct gt_sqfs_method {
    SQFS_COMPRESSOR id;
    unsigned level;
} gt_sqfs_method;

gt_status gt_sqfs_method_of(const gt_squashfs_settings *settings, gt_sqfs_method *method,
                            gt_error *error);
/* For one thread. Release it with sqfs_destroy. NULL if memory runs out. */
sqfs_compressor_t *gt_sqfs_compressor_new(gt_sqfs_method method);

/* A part of one large file, or a fragment: a run of small ones. */
typedef struct gt_sqfs_block {
    size_t file; /* the first that is in it */
    uint32_t size;
    uint32_t word; /* once written: the size on disk, and GT_SQFS_STORED */
    uint64_t start;
} gt_sqfs_block;

typedef struct gt_sqfs_placed {
    const gt_item *item;
    size_t block;             /* its first, or its fragment */
    uint32_t fragment_offset; /* of a small file */
} gt_sqfs_placed;

typedef struct gt_sqfs_plan {
    gt_sqfs_placed *files; /* in bytewise order of names */
    size_t file_count;
    gt_sqfs_block *blocks; /* in the image's order; the fragments come last */
    size_t block_count, first_fragment;
    uint64_t unpacked_size, planned_size; /* with and without duplicates */
} gt_sqfs_plan;

static inline bool gt_sqfs_is_small(const gt_item *item)
{
    return item->size < GT_SQFS_BLOCK_SIZE;
}

static inline size_t gt_sqfs_block_count(const gt_item *item)
{
    return gt_sqfs_is_small(item) ? 0 : (item->size - 1) / GT_SQFS_BLOCK_SIZE + 1;
}

/* Cuts sorted items into blocks, in the task's arena. Large files that are equal share theirs. */
gt_status gt_sqfs_make_plan(const gt_task *task, gt_item *const *items, size_t count,
                            gt_sqfs_plan *plan);
/* Appends every block to the output, and records where it went. */
gt_status gt_sqfs_write_blocks(const gt_task *task, gt_sqfs_plan *plan, gt_sqfs_method method,
                               gt_output *output);
/* Appends the inode and directory tables, and records them in the superblock. */
gt_status gt_sqfs_write_tree(const gt_task *task, const gt_sqfs_plan *plan, gt_sqfs_file *file,
                             sqfs_compressor_t *compressor, sqfs_super_t *super);

#endif
