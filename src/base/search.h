/* Searches a sorted array for a position, where bsearch finds only an exact match. */
#ifndef GT_BASE_SEARCH_H
#define GT_BASE_SEARCH_H

#include <stdbool.h>
#include <stddef.h>

/* Counts the items that are before `key`. All such items must be at the start of the array. */
static inline size_t gt_count_before(const void *items, size_t count, const void *key,
                                     bool (*is_before)(const void *items, size_t position,
                                                       const void *key))
{
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (is_before(items, middle, key))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#endif
