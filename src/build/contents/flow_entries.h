/* Encodes the items of a pack-v1 manifest's `flows`, which are most of a large manifest. */
#ifndef GT_BUILD_CONTENTS_FLOW_ENTRIES_H
#define GT_BUILD_CONTENTS_FLOW_ENTRIES_H

#include "build/contents/contents.h"
#include "pack/format/symbols.h"
#include "value/codec/codec.h"

/* Each array has a part for each flow, in the task's arena. */
typedef struct gt_flow_entries {
    gt_cbor_part *as_is;
    gt_cbor_part *canonical; /* NULL under --compat, which has no use for it */
} gt_flow_entries;

/* `symbols` must be sealed. The names that the flows use are added to its `used_bytes`. */
gt_status gt_flow_entries_encode(const gt_contents *contents, gt_symbols *symbols,
                                 gt_flow_entries *entries);

#endif
