/* An index maps text to a number, lives in an arena, and starts as {0}. It is a balanced tree
 * rather than a hash table, so no choice of keys can make it slow. */
#ifndef GT_BASE_INDEX_H
#define GT_BASE_INDEX_H

#include "base/arena.h"

typedef struct gt_index {
    struct gt_index_node *root;
} gt_index;

/* Adds `key`, which is not copied, unless it is there. Returns the number that the key has now:
 * the earlier one if there is one. When memory runs out, marks the arena and returns `number`. */
size_t gt_index_add(gt_index *index, gt_arena *arena, gt_str key, size_t number);

/* Changes the number of a key that is in the index. */
void gt_index_renumber(gt_index *index, gt_str key, size_t number);
/* Returns whether `key` is in the index. `number` may be NULL. */
bool gt_index_find(const gt_index *index, gt_str key, size_t *number);

#endif
