/* libsquashfs, which is loaded at its first use, and our files as it wants them. */
#ifndef GT_ARCHIVE_SQUASHFS_SQUASHFS_LIBRARY_H
#define GT_ARCHIVE_SQUASHFS_SQUASHFS_LIBRARY_H

#include <endian.h>
#include <sqfs/block.h>
#include <sqfs/compressor.h>
#include <sqfs/dir.h>
#include <sqfs/dir_writer.h>
#include <sqfs/error.h>
#include <sqfs/inode.h>
#include <sqfs/io.h>
#include <sqfs/meta_reader.h>
#include <sqfs/meta_writer.h>
#include <sqfs/table.h>

#include "archive/squashfs/squashfs.h"
#include "base/lazy.h"

/* clang-format off */
#define GT_SQFS_FUNCTIONS(X) \
    X(sqfs_compressor_config_init) X(sqfs_compressor_create) X(sqfs_compressor_name_from_id) \
    X(sqfs_dir_writer_add_entry) X(sqfs_dir_writer_begin) X(sqfs_dir_writer_create) \
    X(sqfs_dir_writer_create_inode) X(sqfs_dir_writer_end) X(sqfs_free) \
    X(sqfs_meta_reader_create) X(sqfs_meta_reader_get_position) X(sqfs_meta_reader_read) \
    X(sqfs_meta_reader_seek) X(sqfs_meta_write_write_to_file) X(sqfs_meta_writer_append) \
    X(sqfs_meta_writer_create) X(sqfs_meta_writer_flush) X(sqfs_meta_writer_get_position) \
    X(sqfs_meta_writer_write_inode) X(sqfs_super_init) X(sqfs_super_read) X(sqfs_super_write) \
    X(sqfs_write_table)
/* clang-format on */

typedef struct gt_sqfs_table {
    GT_SQFS_FUNCTIONS(GT_LAZY_POINTER)
} gt_sqfs_table;

/* Filled by gt_sqfs_load. */
extern gt_sqfs_table gt_sqfs;

gt_status gt_sqfs_load(gt_error *error);

#define GT_SQFS_NO_FRAGMENT UINT32_MAX
#define GT_SQFS_STORED (UINT32_C(1) << 24) /* in a block's size word: it is not compressed */

/* An input to read or an output to write. The library's codes say little, so a failure of the file
 * itself is kept here. */
typedef struct gt_sqfs_file {
    sqfs_file_t base;
    const gt_input *input;
    gt_output *output;
    uint64_t reads;
    gt_status status;
    gt_error error;
} gt_sqfs_file;

void gt_sqfs_file_init(gt_sqfs_file *file, const gt_input *input, gt_output *output);

/* The status for one of the library's codes. `what` ("a folder") was being read or written. */
gt_status gt_sqfs_check(gt_sqfs_file *file, int code, const char *what, gt_error *error);

/* GT_ERR_DAMAGED: "the image is damaged: <what> <how>". */
#define gt_sqfs_fail_damaged(input, error, what, how)                                              \
    gt_hint(gt_fail_at(error, GT_ERR_DAMAGED, (input)->name, 0, "the image is damaged: %s %s",     \
                       what, how),                                                                 \
            error, "download or build it again")

#endif
