/* Compares two things whose sections are maps by name, and describes a pack in that way. */
#ifndef GT_PACK_INSPECT_DIFF_H
#define GT_PACK_INSPECT_DIFF_H

#include <gtpack/pack.h>

#include "base/task.h"

/* Both sides map the same sections to their items. `*changes` is as gt_pack_diff describes. */
gt_status gt_diff_sections(const gt_task *task, const gt_value *before, const gt_value *after,
                           const gt_value **changes);

/* Adds the sections that say who made the pack and what it may do. They share parts with it. */
void gt_pack_outline(const gt_task *task, const gt_pack *pack, gt_value *sections);

/* Adds the item "signature", unless `signer` is NULL. */
void gt_outline_signer(const gt_signer *signer, bool signature_ok, gt_value *items);

#endif
