/* A dialogue is the conversation that the page has with a workbench's pack, and the trace of each
 * turn. It outlasts builds. All that it keeps has been through the mask. */
#ifndef GT_DEV_LIVE_DIALOGUE_H
#define GT_DEV_LIVE_DIALOGUE_H

#include "dev/live/workbench.h"

/* A dialogue starts as {0}. src/page/dev/types.d.ts has the forms of its values. */
typedef struct gt_dialogue {
    gt_arena *arena;
    gt_storage *storage; /* Each dialogue starts with an empty state, as each test does. */
    const char *session_id, *tenant;
    const char *flow_id;     /* NULL: the pack's default */
    gt_value *turns;         /* a list of what the chat and the graph show of each */
    gt_value *traces;        /* a list of {input, result, steps}, which are too big for that */
    const gt_value *waiting; /* {flow, node}, or NULL */
    size_t traced_bytes;
} gt_dialogue;

/* Starts again. Either name may be NULL. After a failure, the dialogue is as it was. */
gt_status gt_dialogue_begin(const gt_task *task, gt_dialogue *dialogue, const char *flow_id,
                            const char *tenant);
void gt_dialogue_release(gt_dialogue *dialogue);

/* Returns the flow that was chosen, or the pack's default if it has no such flow now. */
const char *gt_dialogue_flow(const gt_dialogue *dialogue, const gt_workbench *bench);

/* Runs the flow for a message, as `start` would, and adds the turn. A flow that fails is no failure
 * of this call. Fails as gt_chat_input does, and with GT_ERR_INVALID if no turn can be taken. */
gt_status gt_dialogue_say(const gt_task *task, gt_dialogue *dialogue, const gt_workbench *bench,
                          const gt_value *sent);

#endif
