/* An archive of regular files, whatever its container. Opening one reads and hashes every entry;
 * whatever is handed out later is checked against that digest. */
#ifndef GT_ARCHIVE_ENTRY_ARCHIVE_H
#define GT_ARCHIVE_ENTRY_ARCHIVE_H

#include <gtpack/pack.h>

#include "archive/entry/input.h"
#include "archive/entry/item.h"
#include "base/io/output.h"

typedef struct gt_archive_entry {
    gt_entry info;      /* first, so that a public entry leads back here */
    const char *damage; /* why its bytes are not what the container says; usually NULL */
    uint64_t offset;    /* of its bytes, in the container's own terms */
    const void *detail; /* the container's */
    bool in_manifest;   /* a mark for the reader of a manifest that lists entries */
    bool verbatim;      /* its bytes lie in the input as they are, at `offset` */
} gt_archive_entry;

/* Something harmless to look past that the pack format forbids, such as a directory entry. */
typedef struct gt_oddity {
    const char *name; /* the first entry of its kind */
    const char *what;
} gt_oddity;

/* What one thread keeps between reads, which makes reading in the container's order fast. */
typedef struct gt_cursor {
    void *state;
    void (*free)(void *state);
} gt_cursor;

typedef struct gt_archive gt_archive;

typedef struct gt_container {
    const char *name;
    /* Sets `entries` and `count`, calls gt_archive_index, and fills in each digest. */
    gt_status (*open)(const gt_task *task, gt_archive *archive);
    /* Streams at most the entry's size. The caller checks the digest. */
    gt_status (*stream)(const gt_archive *archive, gt_cursor *cursor, const gt_archive_entry *entry,
                        gt_sink sink, void *user, gt_error *error);
    /* Writes `items`, most of them copies of this archive's entries, in the same container. The
     * first `head_count` are those that a reader wants first. */
    gt_status (*rewrite)(const gt_task *task, const gt_archive *archive, gt_item *items,
                         size_t count, size_t head_count, gt_output *output);
} gt_container;

enum {
    GT_MOST_ODDITIES = 4
};

struct gt_archive {
    const gt_container *container;
    gt_input input;
    gt_archive_entry *entries;  /* in the container's order */
    gt_archive_entry **by_name; /* in bytewise order */
    size_t count;
    uint64_t unpacked_size;
    bool sequential; /* an entry is reached only by decoding all before it */
    gt_oddity oddities[GT_MOST_ODDITIES];
    const void *detail; /* the container's */
};

void gt_archive_release(gt_archive *archive);
void gt_cursor_release(gt_cursor *cursor);

/* The position in `by_name` of the first name that is not before `name`. */
size_t gt_archive_seek(const gt_archive *archive, gt_str name);
gt_archive_entry *gt_archive_find(const gt_archive *archive, const char *name);
/* Whether an entry is under `name`. */
bool gt_archive_has_folder(const gt_archive *archive, const char *name);

static inline gt_hash gt_entry_digest(const gt_entry *entry)
{
    gt_hash digest;
    memcpy(digest.bytes, entry->digest, sizeof digest.bytes);
    return digest;
}

/* `cursor` may be NULL. Unless it returns GT_OK, what the sink got must be discarded. */
gt_status gt_archive_stream(const gt_archive *archive, gt_cursor *cursor,
                            const gt_archive_entry *entry, gt_sink sink, void *user,
                            gt_error *error);
/* Fills `bytes`, which has room for the entry. */
gt_status gt_archive_copy(const gt_archive *archive, gt_cursor *cursor,
                          const gt_archive_entry *entry, void *bytes, gt_error *error);
/* Reads an entry that will be parsed, under the document limit, into the task's arena. */
gt_status gt_archive_read(const gt_task *task, const gt_archive *archive,
                          const gt_archive_entry *entry, gt_str *bytes);

/* For containers. */

/* Sorts the names, refuses one that repeats or is also a folder, and applies the size limits. */
gt_status gt_archive_index(const gt_task *task, gt_archive *archive);
/* Remembers the first entry for each `what`, which is static text. */
void gt_archive_note_oddity(gt_archive *archive, const char *name, const char *what);

#endif
