/* Collects, numbers and looks up the names in a pack-v1 manifest. */
#include "pack/format/symbols.h"

#include <inttypes.h>

static const char *const table_keys[GT_SYMBOL_KINDS] = {
    [GT_SYMBOL_COMPONENT] = "component_ids",
    [GT_SYMBOL_NODE] = "node_ids",
    [GT_SYMBOL_CAPABILITY] = "capability_names",
    [GT_SYMBOL_PACK] = "pack_ids",
};

void gt_symbols_add(gt_symbols *symbols, gt_symbol_kind kind, const char *name)
{
    if (!symbols->tables[kind])
        symbols->tables[kind] = gt_new_map(symbols->arena);
    if (name && !gt_get(symbols->tables[kind], name))
        gt_put_uint(symbols->tables[kind], name, 0);
}

void gt_symbols_add_flow(gt_symbols *symbols, const gt_value *graph)
{
    GT_EACH_MEMBER (node, gt_get(graph, "nodes")) {
        const gt_value *call = gt_get(node->value, "component");
        gt_symbols_add(symbols, GT_SYMBOL_NODE, node->key.data);
        gt_symbols_add(symbols, GT_SYMBOL_COMPONENT, gt_get_text(call, "id"));
    }
}

const gt_value *gt_symbols_seal(gt_symbols *symbols)
{
    gt_arena *arena = symbols->arena;
    gt_value *stored = gt_new_map(arena);
    for (size_t kind = 0; kind < GT_SYMBOL_KINDS; kind++) {
        const gt_value *names = gt_text_set(arena, gt_map_keys(arena, symbols->tables[kind]));
        for (size_t i = 0; i < gt_value_count(names); i++)
            gt_put_shared(symbols->tables[kind], gt_value_str(gt_value_at(names, i)),
                          gt_new_uint(arena, i));
        gt_put(stored, table_keys[kind], names);
    }
    return stored;
}

const gt_value *gt_symbol_index(gt_symbols *symbols, gt_symbol_kind kind, const char *name)
{
    symbols->used_bytes += gt_str_of(name).size;
    return name ? gt_get(symbols->tables[kind], name) : NULL;
}

gt_status gt_symbols_check(const gt_value *stored, gt_error *error)
{
    if (gt_value_type(stored) != GT_MAP)
        return gt_fail(error, GT_ERR_INVALID, "\"symbols\" must be a map");
    for (size_t kind = 0; kind < GT_SYMBOL_KINDS; kind++) {
        const gt_value *table = gt_get(stored, table_keys[kind]);
        if (table && table->type != GT_LIST)
            return gt_fail(error, GT_ERR_INVALID, "symbols.%s must be a list", table_keys[kind]);
        for (size_t i = 0; i < gt_value_count(table); i++) {
            const gt_value *name = gt_value_at(table, i);
            if (name->type != GT_TEXT || strlen(name->as.str.data) != name->as.str.size)
                return gt_fail(error, GT_ERR_INVALID, "symbols.%s[%zu] is not a name",
                               table_keys[kind], i);
        }
    }
    return GT_OK;
}

gt_status gt_symbol_at(const gt_value *stored, gt_symbol_kind kind, const gt_value *index,
                       const gt_value **name, gt_error *error)
{
    const gt_value *table = gt_get(stored, table_keys[kind]);
    uint64_t at;
    if (!gt_value_uint(index, &at))
        return gt_fail(error, GT_ERR_INVALID, "an index into symbols.%s must be a number from 0",
                       table_keys[kind]);
    if (at >= gt_value_count(table))
        return gt_fail(error, GT_ERR_INVALID,
                       "index %" PRIu64 " is out of range: the length of symbols.%s is %zu", at,
                       table_keys[kind], gt_value_count(table));
    *name = gt_value_at(table, (size_t)at);
    return GT_OK;
}
