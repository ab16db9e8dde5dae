/* How a card's button says what comes next. */
#ifndef GT_FLOW_BUTTONS_H
#define GT_FLOW_BUTTONS_H

/* A button names the next node or card under one of these keys of its data, which a message then
 * has as its metadata. */
#define GT_CARD_TARGET_KEYS "routeToCardId", "toCardId", "nextCardId"

#endif
