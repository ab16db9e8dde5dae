/* Writes a ZIP pack from its payloads, and adds the SBOM and the signature. */
#ifndef GT_PACK_WRITE_WRITE_H
#define GT_PACK_WRITE_WRITE_H

#include "archive/entry/item.h"
#include "base/io/output.h"

struct gt_identity;

typedef struct gt_pack_plan {
    gt_item *items; /* manifest.cbor and the payloads, each name once; they gain their digests */
    size_t item_count;
    bool keep_order; /* as given, then the SBOM; otherwise lexical */

    const struct gt_identity *identity; /* who signs; NULL for nobody */
} gt_pack_plan;

/* Checks the plan against the reader's limits and rules for names, then fills `output`, which the
 * caller commits. A NULL `output` checks only. */
gt_status gt_pack_write(const gt_task *task, const gt_pack_plan *plan, gt_output *output);

#endif
