/* Runs the turns of one test, and compares each result with what the test expects. */
#ifndef GT_DEV_CONVERSATION_H
#define GT_DEV_CONVERSATION_H

#include <gtpack/run.h>

#include "base/task.h"

typedef struct gt_conversation {
    const gt_task *task;
    gt_runtime *runtime;
    const char *pack_id;
    const gt_value *test;
    gt_value *reached;  /* a map from each flow's id to a map, which gains each node that runs */
    gt_value *failures; /* a list, which gains what differs; gtpack/test.h has its form */
    size_t turn;        /* counted from 1 */
} gt_conversation;

/* Stops after the first turn that differs. Fails only if a turn cannot be run. */
gt_status gt_conversation_run(gt_conversation *self);

#endif
