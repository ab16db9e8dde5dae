/* Rounds are drafts of one folder that follow each other, for work whose later steps read the disk.
 * Each is applied before the next begins. Unless they are kept, all are undone, the newest first.
 */
#ifndef GT_DRAFT_ROUNDS_H
#define GT_DRAFT_ROUNDS_H

#include "draft/draft.h"

/* Declare it `GT_AUTO(gt_rounds) rounds = {0};`. */
typedef struct gt_rounds {
    const gt_task *task;
    const char *root;
    gt_draft *draft; /* it takes the changes of this round */
    struct gt_round *newest;
    gt_draft lock; /* it changes nothing, and only keeps other processes out */
    gt_new_folders made;
    bool kept;
} gt_rounds;

/* Makes the folder if need be, and waits until no other process is changing it. */
gt_status gt_rounds_begin(const gt_task *task, const char *root, gt_rounds *rounds);
/* Applies this round's draft, and begins another. */
gt_status gt_rounds_next(gt_rounds *rounds);
/* Lets other processes change the folder until the next round begins. */
void gt_rounds_unlock(gt_rounds *rounds);
void gt_rounds_release(gt_rounds *rounds);

#endif
