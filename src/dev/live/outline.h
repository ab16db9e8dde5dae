/* Describes a loaded pack for the page: the graphs of its flows, and where their nodes are typed.
 */
#ifndef GT_DEV_LIVE_OUTLINE_H
#define GT_DEV_LIVE_OUTLINE_H

#include "runtime/runtime.h"

/* Returns {id, version, default_flow?, locales, flows} in the task's arena. src/page/dev/types.d.ts
 * has the whole form. `directory` is the source that the pack was built from. */
const gt_value *gt_outline_of(const gt_task *task, const char *directory, gt_loaded_pack *pack);

#endif
