/* The cards that a run sends back: one that a button names, and their translation. */
#ifndef GT_RUNTIME_FLOW_NAVIGATION_H
#define GT_RUNTIME_FLOW_NAVIGATION_H

#include <gtpack/pack.h>

#include "flow/expression/meter.h"

/* Reads the card that a message's metadata names, and fills in its translations, its `${key}`
 * and its buttons' data. `*card` is NULL if the pack has no such card. */
gt_status gt_card_open(gt_meter *meter, const gt_pack *pack, const gt_value *metadata,
                       const gt_value **card);

/* In each card of a run's result, swaps the English texts for those of the metadata's locale. */
gt_status gt_cards_translate(gt_meter *meter, const gt_pack *pack, const gt_value *metadata,
                             const gt_value **replies);

#endif
