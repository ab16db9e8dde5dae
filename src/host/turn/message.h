/* Shapes the messages that pass between a provider and the app. */
#ifndef GT_HOST_TURN_MESSAGE_H
#define GT_HOST_TURN_MESSAGE_H

#include "host/turn/channel.h"

/* Returns a provider's message with the scope's own tenant, and with no metadata that is the host's
 * to set. `locale` is optional, and counts only if the message has none. */
const gt_value *gt_message_admit(gt_arena *arena, const gt_channel *channel,
                                 const gt_value *message, const char *locale);
/* Returns a provider's event with the scope's own tenant. A null payload becomes `body`. */
const gt_value *gt_event_admit(gt_arena *arena, const gt_scope *scope, const gt_value *event,
                               const gt_value *body);

/* These make the input of the app's flow. The message gains the app's settings as metadata. */
const gt_value *gt_message_as_input(gt_arena *arena, const gt_scope *scope, const gt_value *message,
                                    const char *turn_id);
const gt_value *gt_event_as_input(gt_arena *arena, const gt_scope *scope, const gt_value *event,
                                  const char *turn_id);

/* Makes the message that carries one of host/replies.h's replies back to the sender. Its metadata
 * gains the provider's settings, because WhatsApp's reads its own number only there. */
const gt_value *gt_message_answer(gt_arena *arena, const gt_channel *channel,
                                  const gt_value *message, const gt_value *reply, const char *id);

/* Returns what the sender wrote in a message, which the log must not show. */
const gt_value *gt_message_content(gt_arena *arena, const gt_value *message);

#endif
