/* Decodes manifest.cbor, in any of its shapes, into the one gt_manifest that callers see. */
#ifndef GT_PACK_READ_MANIFEST_H
#define GT_PACK_READ_MANIFEST_H

#include "pack/read/outline.h"
#include "pack/read/pack.h"
#include "value/schema/schema.h"

typedef struct gt_manifest_reader {
    const char *telltale; /* a top-level key that only this shape has */
    /* Fills in the manifest from its `document`. An entry that contradicts it is a fault. */
    gt_status (*read)(const gt_task *task, gt_pack *pack);
    gt_status (*flow_graph)(const gt_task *task, const gt_pack *pack, const gt_flow *flow,
                            const gt_value **graph);
    const char
        *flow_file_key; /* of a flow's record: the entry with its graph; NULL if it holds that */
} gt_manifest_reader;

extern const gt_manifest_reader gt_pack_v1_reader, gt_classic_reader, gt_content_reader;

/* Makes the manifest empty. */
void gt_manifest_clear(gt_pack *pack);
gt_status gt_manifest_read(const gt_task *task, gt_pack *pack);
/* Makes the same checks, but may leave the flows' records out of what it keeps. It is for a pack
 * that only gives a verdict, and is then closed. */
gt_status gt_manifest_check(const gt_task *task, gt_pack *pack);
const gt_manifest_reader *gt_manifest_reader_of(const gt_pack *pack);

/* The rest of this file is for the readers of the shapes. */

/* Reads a pack-v1 manifest whose `document` was parsed from the outline. */
gt_status gt_pack_v1_read_outlined(const gt_task *task, gt_pack *pack, const gt_outline *outline);

extern const gt_schema gt_schema_of_stored_secret;

/* Makes room for this many flows and components. */
gt_status gt_manifest_reserve(const gt_task *task, gt_pack *pack, size_t flows, size_t components);
/* These add a flow or a component, with empty lists, in the reserved room. They return NULL when
 * memory runs out. */
gt_flow *gt_manifest_add_flow(gt_pack *pack, const char *id, const gt_value *record);
gt_component *gt_manifest_add_component(gt_pack *pack, const char *id, const gt_value *record);
/* Returns the pack's own copy of `name` if it has such an entry, and otherwise NULL. */
const char *gt_manifest_entry(const gt_pack *pack, const char *name);

#endif
