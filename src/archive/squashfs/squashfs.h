/* SquashFS images, read and written in process. */
#ifndef GT_ARCHIVE_SQUASHFS_SQUASHFS_H
#define GT_ARCHIVE_SQUASHFS_SQUASHFS_H

#include "archive/entry/input.h"
#include "archive/entry/item.h"
#include "base/io/output.h"

typedef struct gt_squashfs_entry {
    const char *name;
    gt_file_kind kind;
    uint64_t size;      /* of a regular file */
    const char *target; /* of a symlink */
    /* Where a regular file's bytes are. Its list of blocks is read only when it is opened. */
    uint64_t data_start;
    uint64_t block_list; /* a reference into the inode table */
    uint32_t fragment, fragment_offset;
} gt_squashfs_entry;

/* An open image. Any thread may read its files. */
typedef struct gt_squashfs {
    const gt_squashfs_entry *entries; /* all but the root, in bytewise order of names */
    size_t count;
    uint64_t unpacked_size;
    const char *compression;
    struct gt_squashfs_reader *reader;
} gt_squashfs;

/* Lists the image, under the limits and the rules for names. It borrows `input`, and lives in the
 * task's arena. Release it whatever the result. */
gt_status gt_squashfs_open(const gt_task *task, const gt_input *input, gt_squashfs *image);
void gt_squashfs_release(gt_squashfs *image);

/* A regular file as an input, to be released before the image is. */
gt_status gt_squashfs_open_file(const gt_squashfs *image, const gt_squashfs_entry *entry,
                                gt_input *input, gt_error *error);

typedef struct gt_squashfs_settings {
    const char *compression; /* "zstd", "xz" or "gzip"; NULL for zstd */
    unsigned level;          /* 0: the compressor's default */
} gt_squashfs_settings;

/* GT_ERR_USAGE for an unknown compressor, or a level that it lacks. */
gt_status gt_squashfs_check_settings(const gt_squashfs_settings *settings, gt_error *error);

/* Writes items that are bytes or files, in any order, and sets the output's `size`. The bytes
 * depend on their names and content and on the settings alone. It refuses what the limits would not
 * let it read back. The caller commits the output. */
gt_status gt_squashfs_write(const gt_task *task, gt_item *items, size_t count,
                            const gt_squashfs_settings *settings, gt_output *output);

#endif
