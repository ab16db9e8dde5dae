/* Holds what a pack's documents expand to within the limits of one document.
 *
 * A name in a symbol table, a note on an id, a flow's file and a YAML anchor are each stored once,
 * and may be used a million times. Growth counts every use, as printing or copying would. */
#ifndef GT_PACK_FORMAT_GROWTH_H
#define GT_PACK_FORMAT_GROWTH_H

#include "value/budget.h"
#include "value/value.h"

typedef struct gt_growth {
    gt_budget values;
    uint64_t bytes;
} gt_growth;

gt_growth gt_growth_begin(const gt_task *task);
/* These fail with GT_ERR_LIMIT as soon as a limit is passed, which also bounds the time that
 * counting takes. */
gt_status gt_growth_add(gt_growth *growth, uint64_t bytes);
gt_status gt_growth_add_value(gt_growth *growth, const gt_value *value);

#endif
