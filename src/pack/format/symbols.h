/* The symbol tables of a pack-v1 manifest, which holds indexes into them in place of names. */
#ifndef GT_PACK_FORMAT_SYMBOLS_H
#define GT_PACK_FORMAT_SYMBOLS_H

#include "base/task.h"
#include "value/value.h"

typedef enum gt_symbol_kind {
    GT_SYMBOL_COMPONENT,
    GT_SYMBOL_NODE,
    GT_SYMBOL_CAPABILITY,
    GT_SYMBOL_PACK,
    GT_SYMBOL_KINDS
} gt_symbol_kind;

/* The tables while a manifest is written. Start with {.arena = arena}, add every name, seal the
 * tables, and then ask for indexes. */
typedef struct gt_symbols {
    gt_arena *arena;
    gt_value *tables[GT_SYMBOL_KINDS]; /* maps from name to index */
    uint64_t used_bytes;               /* of each name, as often as its index was asked for */
} gt_symbols;

void gt_symbols_add(gt_symbols *symbols, gt_symbol_kind kind, const char *name);
/* Adds the name and the component id of each node of a flow graph. */
void gt_symbols_add_flow(gt_symbols *symbols, const gt_value *graph);
/* Sorts and numbers the names, and returns the manifest's `symbols`. */
const gt_value *gt_symbols_seal(gt_symbols *symbols);
/* Returns a name's index as an integer, or NULL if the name was never added. */
const gt_value *gt_symbol_index(gt_symbols *symbols, gt_symbol_kind kind, const char *name);

/* The rest is for reading, and `stored` is a manifest's `symbols`. Errors are GT_ERR_INVALID, and
 * name no file. */

/* Checks that each table is a list of names. One that is absent is empty. */
gt_status gt_symbols_check(const gt_value *stored, gt_error *error);
/* Gives the name at `index`, as a text value inside `stored`. */
gt_status gt_symbol_at(const gt_value *stored, gt_symbol_kind kind, const gt_value *index,
                       const gt_value **name, gt_error *error);

#endif
