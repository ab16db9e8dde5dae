/* Writes a pack in the zstd form, and adds the hashes, the SBOM and the signatures. */
#ifndef GT_PACK_WRITE_WRITE_CONTENT_H
#define GT_PACK_WRITE_WRITE_CONTENT_H

#include "base/io/output.h"
#include "pack/format/content.h"

typedef struct gt_content_plan {
    gt_value *manifest; /* whole, but for `content_hash` and the `hash` in each record */
    gt_item *items;     /* the payloads, each name once */
    gt_value **records; /* the {path, ...} maps in the manifest's groups */
    size_t item_count, record_count;
    const struct gt_identity *identity; /* who signs; NULL for nobody */
} gt_content_plan;

/* Checks the plan against the reader's limits and rules for names, then fills `output`, which the
 * caller commits. A NULL `output` checks only. */
gt_status gt_content_write(const gt_task *task, const gt_content_plan *plan, gt_output *output);

#endif
