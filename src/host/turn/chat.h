/* The chat page needs no provider. This stands in for one, and shapes messages as web chat does. */
#ifndef GT_HOST_TURN_CHAT_H
#define GT_HOST_TURN_CHAT_H

#include "host/turn/ingest.h"

#define GT_CHAT_PROVIDER "chat"

enum {
    GT_CHAT_LARGEST_MESSAGE = 256 << 10
};

/* Makes a flow's input from what the page sent, which is {text?, value?, locale?}. `value` is a
 * button's data with the card's inputs. Fails with GT_ERR_USAGE if it has another form. */
gt_status gt_chat_input(const gt_task *task, const gt_scope *scope, const char *session_id,
                        const gt_value *sent, const gt_value **input);

/* Starts a conversation, and answers {conversation}. Whoever knows that id may speak in it. */
gt_outbound gt_chat_open(const gt_task *task, const gt_scope *scope);
/* Runs the app for one message, which is JSON, and answers {replies} once the turn is stored. A
 * flow that fails is logged, sets `*has_failed`, and gives an apology. */
gt_outbound gt_chat_answer(const gt_task *task, const gt_scope *scope, const char *conversation,
                           gt_str body, bool *has_failed);

#endif
