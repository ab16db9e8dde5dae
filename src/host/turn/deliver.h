/* Sends a message out through a channel's provider. */
#ifndef GT_HOST_TURN_DELIVER_H
#define GT_HOST_TURN_DELIVER_H

#include "host/turn/channel.h"

/* Calls `render_plan`, `encode` and `send_payload`, under a ledger that the caller has begun. Fails
 * with GT_ERR_RUNTIME if the provider cannot send the message. */
gt_status gt_deliver(const gt_task *task, const gt_channel *channel, const gt_value *message);

#endif
