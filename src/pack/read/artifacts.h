/* The artifacts of a distribution bundle, which its manifest pins by SHA-256. */
#ifndef GT_PACK_READ_ARTIFACTS_H
#define GT_PACK_READ_ARTIFACTS_H

#include "pack/read/pack.h"

/* Records a fault for each artifact of the section, which may be NULL, that is missing or has
 * another digest. */
gt_status gt_artifacts_check(const gt_task *task, gt_pack *pack, const gt_value *distribution);

#endif
