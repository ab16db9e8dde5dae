/* The faults of a pack are gathered in full, and then reported together. */
#ifndef GT_PACK_READ_FAULTS_H
#define GT_PACK_READ_FAULTS_H

#include "pack/read/pack.h"

/* Records what the container itself found, and finds the pack's root. Fails with
 * GT_ERR_WRONG_KIND for an archive that is no pack at all. */
gt_status gt_pack_check_layout(const gt_task *task, gt_pack *pack);

/* Sends the faults from number `first` on to the task's `diagnose`. */
void gt_pack_report_faults(const gt_task *task, const gt_pack *pack, size_t first,
                           gt_severity severity);

/* Fails with GT_ERR_DAMAGED and a message that sums up the faults. */
gt_status gt_pack_fail_damaged(const gt_task *task, const gt_pack *pack);

/* Copies a report so that it outlives its pack. Returns NULL when memory runs out. */
const gt_report *gt_report_copy(gt_arena *arena, const gt_report *report);
/* Does the same for a signer, which may be NULL. */
const gt_signer *gt_signer_copy(gt_arena *arena, const gt_signer *signer);

#endif
