/* A table holds records in the order in which they were added, and finds each by its key. It lives
 * in an arena and starts as {0}. Records never move. */
#ifndef GT_BASE_TABLE_H
#define GT_BASE_TABLE_H

#include "base/index.h"

typedef struct gt_table {
    void **items;
    size_t count, capacity;
    gt_index index;
} gt_table;

/* Adds a zeroed record under a new key, which is not copied. Returns NULL if memory runs out. */
void *gt_table_add(gt_table *table, gt_arena *arena, const char *key, size_t size);
/* Returns NULL if no record has the key. */
void *gt_table_find(const gt_table *table, gt_str key);

/* Visits each record as `type *item`. The loop is two loops, so `break` does not leave it. */
#define GT_EACH_IN_TABLE(type, item, table)                                                        \
    for (size_t item##_at = 0; item##_at < (table)->count; item##_at++)                            \
        /* NOLINTNEXTLINE(bugprone-macro-parentheses) */                                           \
        for (type *item = (table)->items[item##_at]; item; item = NULL)

#endif
