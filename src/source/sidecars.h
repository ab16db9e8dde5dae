/* Two sidecars beside a flow say which component runs each node. The resolve file gives the node a
 * `source`, which says where its component is, and the summary adds the id and the digest. */
#ifndef GT_SOURCE_SIDECARS_H
#define GT_SOURCE_SIDECARS_H

#include "source/source.h"

#define GT_RESOLVE_ENDING ".resolve.json"
#define GT_SUMMARY_ENDING ".resolve.summary.json"

/* Reads the sidecars that the flow has. Any thread may call it. */
gt_status gt_sidecars_read(const gt_task *task, gt_source_flow *flow);
/* Says whether both sidecars have the node and give it different sources. */
bool gt_sidecars_disagree(gt_arena *arena, const gt_source_flow *flow, gt_str node);
bool gt_sidecar_sources_match(gt_arena *arena, const gt_source_flow *flow, const gt_value *a,
                              const gt_value *b);

/* Spells a node's `source` as the lock does. */
const char *gt_sidecar_reference(gt_arena *arena, const gt_source_flow *flow,
                                 const gt_value *source);
bool gt_sidecar_is_local(const gt_value *source);
/* Returns the path of a local component, counted from the flow's folder. */
const char *gt_sidecar_local_path(const gt_value *source);
/* Returns that path counted from the source folder. Each ".." stays, because the lock keeps it. */
const char *gt_sidecar_local_name(gt_arena *arena, const gt_source_flow *flow,
                                  const gt_value *source);

#endif
