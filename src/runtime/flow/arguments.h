/* Turns a node's rendered mapping into the arguments that its component gets. */
#ifndef GT_RUNTIME_FLOW_ARGUMENTS_H
#define GT_RUNTIME_FLOW_ARGUMENTS_H

#include "runtime/flow/engine.h"

gt_status gt_make_arguments(gt_step *step, const gt_target *target, const gt_value **input);

/* `*value` is NULL if assets/ has no such file, or it is not JSON. */
gt_status gt_card_read_asset(gt_meter *meter, const gt_pack *pack, const char *path,
                             const gt_value **value);
/* A card call is a map with `card_source` or `card_spec`. */
bool gt_is_card_call(const gt_value *input);
/* Gives a mapping the locale, or the card, that the message's metadata asks for. */
const gt_value *gt_card_follow_message(gt_arena *arena, const gt_value *mapping,
                                       const char *component_id, const gt_value *metadata);
/* Makes a card call of an input whose configuration names a default card. */
const gt_value *gt_card_apply_defaults(gt_arena *arena, const gt_value *input,
                                       const gt_value *config);
/* Replaces a card that is named as an asset with its content and its translations. */
gt_status gt_card_inline_assets(gt_meter *meter, const gt_pack *pack, const gt_value **input);

#endif
