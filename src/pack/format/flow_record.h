/* Converts a flow graph (flow/flow.h) to and from the `flow` record of a pack-v1 manifest, where
 * nodes are a list and names are indexes. Results live in the task's arena and share parts with the
 * input. */
#ifndef GT_PACK_FORMAT_FLOW_RECORD_H
#define GT_PACK_FORMAT_FLOW_RECORD_H

#include "pack/format/symbols.h"

/* `symbols` must be sealed, after gt_symbols_add_flow was called for this graph. The keys of the
 * record are in the order that upstream writes. */
gt_status gt_flow_record_encode(const gt_task *task, gt_symbols *symbols, const gt_value *graph,
                                const gt_value **record);

/* Returns the record with the fields that older releases left out of its nodes. */
const gt_value *gt_flow_record_upgrade(gt_arena *arena, const gt_value *record);

/* Checks a stored record's layout and indexes, without allocating. `stored_symbols` has passed
 * gt_symbols_check. Errors are GT_ERR_INVALID and name the flow, but no file. `name_bytes`, which
 * may be NULL, gets the size of the names that its indexes stand for, each as often as it is used.
 */
gt_status gt_flow_record_check(const gt_value *stored_symbols, const gt_value *record,
                               uint64_t *name_bytes, gt_error *error);

/* Checks the record as gt_flow_record_check does, and decodes it with its keys in the usual order.
 * It refuses a node that is there twice. It also refuses a route that leads to no node, unless the
 * task keeps going, in which case the checks find that route in the graph. */
gt_status gt_flow_record_decode(const gt_task *task, const gt_value *stored_symbols,
                                const gt_value *record, const gt_value **graph);

#endif
