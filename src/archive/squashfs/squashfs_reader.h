/* What the listing of an image and the reading of its files share.
 *
 * libsquashfs decodes blocks for us. Its readers of inodes, folders and files allocate and recurse
 * as the image tells them to, so those steps are ours, and believe no size before it is checked. */
#ifndef GT_ARCHIVE_SQUASHFS_SQUASHFS_READER_H
#define GT_ARCHIVE_SQUASHFS_SQUASHFS_READER_H

#include "archive/squashfs/squashfs_library.h"

/* What one thread needs to read. After a failure its state is undefined, and it is thrown away. */
typedef struct gt_sqfs_decoder {
    gt_sqfs_file file;
    sqfs_compressor_t *compressor;
    sqfs_meta_reader_t *inodes, *tables; /* two, since each remembers one block */
    unsigned char *packed, *plain;       /* a data block each, allocated at first use */
    uint64_t plain_start;                /* which block `plain` holds */
    uint32_t plain_word, plain_size;
    struct gt_sqfs_decoder *next;
} gt_sqfs_decoder;

typedef struct gt_squashfs_reader {
    const gt_input *input;
    sqfs_super_t super;
    pthread_mutex_t lock;
    gt_sqfs_decoder *idle;
} gt_squashfs_reader;

/* Borrows a decoder. Giving it back passes `status` on. */
gt_status gt_sqfs_take_decoder(gt_squashfs_reader *reader, gt_sqfs_decoder **decoder,
                               gt_error *error);
gt_status gt_sqfs_return_decoder(gt_squashfs_reader *reader, gt_sqfs_decoder *decoder,
                                 gt_status status);

/* Sets the image's entries and its unpacked size. */
gt_status gt_sqfs_list(const gt_task *task, gt_sqfs_decoder *decoder, gt_squashfs *image);

#endif
