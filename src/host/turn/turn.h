/* Takes the first turn of a conversation's queue: runs the flow, and sends its replies. */
#ifndef GT_HOST_TURN_TURN_H
#define GT_HOST_TURN_TURN_H

#include "host/site/site.h"

typedef struct gt_turn_outcome {
    bool is_done;    /* The turn has left the queue. */
    bool has_failed; /* The flow failed, or a reply could not be sent. */
    bool goes_on;    /* The queue has more to do at once. */
} gt_turn_outcome;

/* Does nothing if another worker has the queue. If the storage fails, the turn stays in its queue,
 * and any host may go on with it later. Failures are logged. The task needs an error. */
gt_turn_outcome gt_turn_take(const gt_task *task, gt_site_base *base, const gt_site *site,
                             const char *queue);

#endif
