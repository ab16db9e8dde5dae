/* The header bytes of the ZIPs that we write: 1980, mode 0644, stored, ZIP64 only where needed. */
#ifndef GT_ARCHIVE_ZIP_ZIP_LAYOUT_H
#define GT_ARCHIVE_ZIP_ZIP_LAYOUT_H

#include "archive/zip/zip_format.h"

/* An item with its place in the file. */
typedef struct gt_zip_slot {
    gt_item *item;
    uint64_t start, data; /* the offsets of its local header and of its bytes */
    uint32_t crc;
} gt_zip_slot;

enum {
    GT_ZIP_LARGEST_HEADER = GT_ZIP_CENTRAL_SIZE + UINT16_MAX + 28
};

size_t gt_zip_local_size(const gt_item *item);
void gt_zip_put_local(unsigned char *at, const gt_zip_slot *slot);

/* Writes the central directory and the end records at `start`. */
gt_status gt_zip_write_directory(const gt_zip_slot *slots, size_t count, uint64_t start,
                                 const gt_output *output, gt_error *error);

#endif
