/* Finds what a flow says to its user, among the many shapes that components give. */
#ifndef GT_HOST_REPLIES_H
#define GT_HOST_REPLIES_H

#include <gtpack/run.h>

/* Returns the replies in an output, as a list of maps that each have some of `text`, `card` and
 * `extensions`. The list shares parts with the output, and is empty if that is no message. */
const gt_value *gt_replies_in(gt_arena *arena, const gt_value *output);

/* Returns the reply that a user gets when a turn fails. It tells nothing of the cause. */
const gt_value *gt_replies_apology(gt_arena *arena);

/* Follows a run, because a flow may end on a node that says nothing, such as a wait. Declare it
 * `GT_AUTO(gt_listener) listener = {0};`. */
typedef struct gt_listener {
    gt_arena *arena;
    const gt_value *last; /* the replies of the last node that had any */
} gt_listener;

void gt_listener_release(gt_listener *listener);
/* Call this from the run's `on_step`. */
void gt_listener_hear(gt_listener *listener, const gt_run_event *event);
/* Returns the replies in the run's result, or else those of the last node that had any. */
const gt_value *gt_listener_replies(const gt_listener *listener, gt_arena *arena,
                                    const gt_run_result *result);

#endif
