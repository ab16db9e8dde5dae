/* What a writer is given: an entry's name, and where its bytes come from. */
#ifndef GT_ARCHIVE_ENTRY_ITEM_H
#define GT_ARCHIVE_ENTRY_ITEM_H

#include "base/io/file.h"
#include "crypto/hash_batch.h"

struct gt_archive;
struct gt_archive_entry;

typedef enum gt_item_origin {
    GT_ITEM_BYTES,
    GT_ITEM_FILE,
    GT_ITEM_ENTRY, /* of another archive */
    GT_ITEM_LATER  /* bytes that depend on the other items' digests; only their size is known */
} gt_item_origin;

typedef struct gt_item {
    const char *name;
    const char *media_type; /* for the SBOM */
    uint64_t size;
    gt_item_origin origin;
    /* The writer sets `digest`. If `pinned`, it is set already, and other bytes are an error. */
    bool pinned;
    gt_hash digest;
    union {
        const char *bytes;
        struct {
            const char *path;
            int64_t modified; /* another time or size at the reading is an error */
        } file;
        struct {
            const struct gt_archive *archive;
            const struct gt_archive_entry *entry;
        } copy;
    } from;
} gt_item;

/* Gives the GT_ITEM_LATER items their bytes, once the others have their digests. */
typedef struct gt_completion {
    gt_status (*run)(const gt_task *task, void *user);
    void *user;
} gt_completion;

static inline gt_item gt_item_of_bytes(const char *name, const char *media_type, gt_str bytes)
{
    return (gt_item){name, media_type, bytes.size, GT_ITEM_BYTES, .from.bytes = bytes.data};
}

static inline gt_item gt_item_of_file(const char *name, const char *media_type, const char *path,
                                      const gt_file_info *info)
{
    return (gt_item){name, media_type, info->size, GT_ITEM_FILE,
                     .from.file = {path, info->modified}};
}

/* A range of an item that is bytes or a file. Any thread may call it. */
gt_status gt_item_read(const gt_item *item, uint64_t offset, void *bytes, size_t size,
                       gt_error *error);

/* Feeds all of such an item to a new `hasher`. */
gt_status gt_item_hash(const gt_item *item, gt_hasher *hasher, gt_error *error);

/* Records the digest of what was written, unless the item is pinned to another. */
gt_status gt_item_set_digest(gt_item *item, const gt_hash *digest, gt_error *error);
/* The same from all its bytes. The digest is there once the batch has finished. */
gt_status gt_item_add_to_batch(gt_item *item, const void *bytes, gt_hash_batch *batch,
                               gt_error *error);

/* Pointers to the items in bytewise order of their names, in the task's arena. Fails if a reader
 * would refuse their names, number or total size. `file` is for errors. */
gt_status gt_items_sort(const gt_task *task, const char *file, gt_item *items, size_t count,
                        gt_item ***sorted);

#endif
