/* Reading a whole input, or entry, from start to end. */
#ifndef GT_ARCHIVE_ENTRY_PUMP_H
#define GT_ARCHIVE_ENTRY_PUMP_H

#include "archive/entry/archive.h"
#include "crypto/hash.h"

/* Passes the input to `sink` in pieces of GT_PIECE_SIZE, but for the last. */
gt_status gt_input_pump(const gt_task *task, const gt_input *input, gt_sink sink, void *user);

gt_status gt_input_sha256(const gt_task *task, const gt_input *input, gt_hash *digest);

/* As gt_input_sha256, and from then on the input gives the bytes that have this digest, or
 * GT_ERR_DAMAGED. It keeps a thousandth of its size in the task's arena, which must outlive it. */
gt_status gt_input_pin(const gt_task *task, gt_input *input, gt_hash *digest);

/* "sha256:<hex>", in the arena. `cursor` may be NULL. */
gt_status gt_archive_sha256(const gt_task *task, const gt_archive *archive, gt_cursor *cursor,
                            const gt_archive_entry *entry, const char **digest);

#endif
