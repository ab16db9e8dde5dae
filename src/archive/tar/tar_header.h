/* Tar's header block: POSIX ustar with pax records, and GNU's long names for reading. */
#ifndef GT_ARCHIVE_TAR_TAR_HEADER_H
#define GT_ARCHIVE_TAR_TAR_HEADER_H

#include "base/buffer.h"

enum {
    GT_TAR_BLOCK = 512,
    GT_TAR_TRAILER = 2 * GT_TAR_BLOCK
};

typedef struct gt_tar_header {
    char name[100], mode[8], uid[8], gid[8], size[12], time[12], checksum[8];
    char type, link[100], magic[6], version[2], user[32], group[32], major[8], minor[8];
    char prefix[155], padding[12];
} gt_tar_header;

_Static_assert(sizeof(gt_tar_header) == GT_TAR_BLOCK, "a header is one block");

/* The bytes that fill the last block of an entry. */
static inline size_t gt_tar_padding(uint64_t size)
{
    return -size % GT_TAR_BLOCK;
}

/* Whether a header of this type holds pax records or a GNU long name, and no entry. */
static inline bool gt_tar_is_extension(char type)
{
    return type == 'x' || type == 'g' || type == 'L';
}

/* A header's own size field holds sizes up to this. */
#define GT_TAR_LARGEST_OCTAL_SIZE UINT64_C(077777777777)

bool gt_tar_has_right_checksum(const gt_tar_header *header);
/* Reads the size and the mode, and says what is wrong with the fields; NULL if nothing is. */
const char *gt_tar_header_read(const gt_tar_header *header, uint64_t *size, uint64_t *mode);
/* The name with its prefix, in the arena. */
gt_str gt_tar_header_name(gt_arena *arena, const gt_tar_header *header);

/* What pax records say of the entry that follows them. */
typedef struct gt_pax {
    gt_str path; /* `data` is NULL if there is none */
    uint64_t size;
    bool has_size;
    gt_str last_key; /* names the record at fault */
} gt_pax;

/* Reads a header's records, and says what is wrong with one of them; NULL if nothing is. */
const char *gt_pax_read(gt_str records, bool is_global, gt_pax *pax);

/* Appends the blocks that precede a regular file's bytes: mode 0644, owner 0, time 0. */
void gt_tar_add_header(gt_buffer *out, const char *name, uint64_t size);

#endif
