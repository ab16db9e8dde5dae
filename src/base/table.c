/* Adding records to a table, and finding them. */
#include "base/table.h"

static bool make_room(gt_table *table, gt_arena *arena)
{
    if (table->count < table->capacity)
        return true;
    const size_t capacity = GT_MAX(2 * table->capacity, (size_t)8);
    void **items = GT_NEW_ARRAY(arena, void *, capacity);
    if (!items)
        return false;
    for (size_t i = 0; i < table->count; i++)
        items[i] = table->items[i];
    table->items = items;
    table->capacity = capacity;
    return true;
}

void *gt_table_add(gt_table *table, gt_arena *arena, const char *key, size_t size)
{
    void *item = gt_arena_array(arena, 1, size);
    if (!item || !make_room(table, arena))
        return NULL;
    gt_index_add(&table->index, arena, gt_str_of(key), table->count);
    table->items[table->count++] = item;
    return item;
}

void *gt_table_find(const gt_table *table, gt_str key)
{
    size_t position = 0;
    return gt_index_find(&table->index, key, &position) ? table->items[position] : NULL;
}
