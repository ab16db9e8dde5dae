/* An item is one turn as it waits in a conversation's queue. It is stored as JSON. */
#ifndef GT_HOST_TURN_ITEM_H
#define GT_HOST_TURN_ITEM_H

#include "base/task.h"
#include "value/value.h"

typedef struct gt_turn_item {
    const char *id; /* random; the log and the flow know the turn by it */
    const char *tenant, *team;
    const char *provider; /* its pack's id */
    bool is_direct_line;
    bool is_event;           /* An event gets no reply. */
    const gt_value *message; /* or the event */
    const gt_value *replies; /* NULL until the flow has run, and then those still to be sent */
} gt_turn_item;

gt_status gt_turn_item_encode(const gt_task *task, const gt_turn_item *item, gt_str *bytes);
/* Fails with GT_ERR_UNSUPPORTED for an item that a newer release wrote. */
gt_status gt_turn_item_decode(const gt_task *task, gt_str bytes, gt_turn_item *item);

#endif
