/* Counts how many parties have signed, where each key may speak for only one of them. */
#ifndef GT_TRUST_QUORUM_H
#define GT_TRUST_QUORUM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    GT_QUORUM_MOST_KEYS = 32
};

/* A seat is a party's place in the count. Keys are numbered, and each has a bit in a set. */
typedef struct gt_seat {
    uint32_t keys; /* the set of keys that could speak for the party */
    bool taken;
    unsigned key; /* the one that does, if the seat is taken */
} gt_seat;

/* Gives keys to as many seats as it can, and returns their number. */
size_t gt_quorum_seat(gt_seat *seats, size_t count);

#endif
