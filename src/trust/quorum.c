/* This is a maximum matching between parties and keys, found by augmenting paths. */
#include "trust/quorum.h"

/* A key that is in use will do if its seat can take another. Each call tries a new key, which
 * bounds the depth. */
static bool take_key(gt_seat *seat, gt_seat *holders[GT_QUORUM_MOST_KEYS], uint32_t *tried)
{
    for (unsigned key = 0; key < GT_QUORUM_MOST_KEYS; key++) {
        const uint32_t bit = UINT32_C(1) << key;
        if (!(seat->keys & bit) || (*tried & bit))
            continue;
        *tried |= bit;
        if (!holders[key] || take_key(holders[key], holders, tried)) {
            holders[key] = seat;
            seat->key = key;
            return true;
        }
    }
    return false;
}

size_t gt_quorum_seat(gt_seat *seats, size_t count)
{
    gt_seat *holders[GT_QUORUM_MOST_KEYS] = {0};
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        seats[i].taken = take_key(&seats[i], holders, &(uint32_t){0});
        taken += seats[i].taken;
    }
    return taken;
}
