/* Reading a whole source, or entry, from start to end. */
#ifndef GT_ARCHIVE_ENTRY_PUMP_H
#define GT_ARCHIVE_ENTRY_PUMP_H

#include "archive/entry/archive.h"
#include "crypto/hash.h"

/* Passes the source to `sink` in pieces of GT_PIECE_SIZE, but for the last. */
gt_status gt_source_pump(const gt_task *task, const gt_source *source, gt_sink sink, void *user);

gt_status gt_source_sha256(const gt_task *task, const gt_source *source, gt_hash *digest);

/* As gt_source_sha256, and from then on the source gives the bytes that have this digest, or
 * GT_ERR_DAMAGED. It keeps a thousandth of its size in the task's arena, which must outlive it. */
gt_status gt_source_pin(const gt_task *task, gt_source *source, gt_hash *digest);

/* "sha256:<hex>", in the arena. `cursor` may be NULL. */
gt_status gt_archive_sha256(const gt_task *task, const gt_archive *archive, gt_cursor *cursor,
                            const gt_archive_entry *entry, const char **digest);

#endif
