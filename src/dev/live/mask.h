/* Keeps secrets from the page, which shows what components take, give and print. */
#ifndef GT_DEV_LIVE_MASK_H
#define GT_DEV_LIVE_MASK_H

#include "base/task.h"
#include "value/value.h"

/* A mask starts as {0}, and hides nothing. */
typedef struct gt_mask {
    gt_arena *arena;
    gt_value *forms; /* a list of the secrets' bytes, each also in Base64 and in hex */
} gt_mask;

gt_status gt_mask_add(gt_mask *mask, gt_str secret, gt_error *error);
/* Returns a copy that shares nothing with the value, and has stars in place of the secrets. */
const gt_value *gt_mask_apply(const gt_mask *mask, gt_arena *arena, const gt_value *value);
/* Wipes the secrets. */
void gt_mask_release(gt_mask *mask);

#endif
