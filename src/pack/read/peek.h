/* Learns a pack's id without the pass over all its bytes that opening it makes. */
#ifndef GT_PACK_READ_PEEK_H
#define GT_PACK_READ_PEEK_H

#include "base/task.h"

/* Nothing is verified, so the id is good for advice and no more. It lives in the task's arena, and
 * is NULL if only opening the pack can tell, as for any that is not a sound ZIP. */
gt_status gt_pack_peek_id(const gt_task *task, const char *path, const char **id);

#endif
