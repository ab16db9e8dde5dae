/* Binary search, for when bsearch's exact match will not do. */
#ifndef GT_BASE_SEARCH_H
#define GT_BASE_SEARCH_H

#include <stdbool.h>
#include <stddef.h>

/* How many of an array's items are before `key`. They must all come first. */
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
