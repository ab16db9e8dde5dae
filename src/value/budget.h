/* A budget holds the limits on one document. Parsers and writers share them, so that we never write
 * a document that we would refuse to read. */
#ifndef GT_VALUE_BUDGET_H
#define GT_VALUE_BUDGET_H

#include "base/buffer.h"
#include "base/task.h"

typedef struct gt_budget {
    const gt_task *task;
    const char *file;
    uint64_t values_left;
    gt_limit limit; /* the size limit that the count is derived from */
} gt_budget;

gt_budget gt_budget_begin(const gt_task *task, const char *file);
/* Begins the budget for YAML or TOML, which people type, and which cost more to parse. */
gt_budget gt_budget_begin_typed(const gt_task *task, const char *file);

/* Pays for `count` values. One byte of input can become fifty of tree, so the size limit bounds
 * their number too. Parsers that can count cheaply do so before they build anything. */
gt_status gt_budget_spend(gt_budget *budget, uint64_t count);

/* Checks the depth of a list or map. The root has depth 1. */
gt_status gt_budget_depth(const gt_budget *budget, uint64_t depth, unsigned line);

/* Checks the limits before a writer adds a group of `count` children at `depth` to `out`. */
gt_status gt_budget_write(gt_budget *budget, const gt_buffer *out, size_t count, unsigned depth);

/* Moves a writer's finished output into the task's arena. */
gt_status gt_budget_finish(const gt_budget *budget, gt_buffer *out, gt_str *bytes);

#endif
