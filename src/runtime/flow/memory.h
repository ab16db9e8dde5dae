/* What a flow remembers from step to step.
 *
 * A step works in an arena of its own and copies here what must last. Once half of this arena is
 * garbage the rest moves to a new one, so a loop's memory does not grow with its turns. */
#ifndef GT_RUNTIME_FLOW_MEMORY_H
#define GT_RUNTIME_FLOW_MEMORY_H

#include "flow/expression/meter.h"

/* Declare it `GT_AUTO(gt_memory) memory = {0};`. Set its values only to what gt_memory_keep gave.
 */
typedef struct gt_memory {
    gt_arena *arena;
    const gt_value *input;
    const gt_value *jump_input; /* of the last `flow.goto`, or NULL */
    const gt_value *prev;
    gt_value *nodes; /* by name: {ok, payload, meta} */
    gt_value *vars;
    gt_value *emitted;
    uint64_t redirects;

    const gt_value *entry; /* the root, made from `input` */
    gt_value *outputs;     /* the root `node`, made from `nodes` */
    uint64_t live, added;  /* bytes at the last move, and since */
} gt_memory;

void gt_memory_release(gt_memory *memory);

/* `saved` is what gt_memory_save gave, or NULL to start empty. */
gt_status gt_memory_start(const gt_task *task, gt_memory *memory, const gt_value *input,
                          const gt_value *saved);
/* Returns {nodes, prev, vars, redirect_count}, which shares parts with the memory. */
const gt_value *gt_memory_save(gt_arena *arena, const gt_memory *memory);

/* Copies a value into the memory, so that it outlasts the step. */
gt_status gt_memory_keep(const gt_task *task, gt_memory *memory, const gt_value *value,
                         const gt_value **kept);
gt_status gt_memory_set_input(const gt_task *task, gt_memory *memory, const gt_value *input);
/* Sets a variable for each member of a map. */
gt_status gt_memory_set_vars(const gt_task *task, gt_memory *memory, const gt_value *vars);
/* Records `output` under the node's name and as `prev`. `fault` is the node's error, or NULL. */
gt_status gt_memory_record(const gt_task *task, gt_memory *memory, const char *node,
                           const gt_value *output, const gt_value *fault);
/* Frees garbage. Call it only between steps, since every value read from the memory may move. */
gt_status gt_memory_tidy(const gt_task *task, gt_memory *memory);

/* Returns the map where the paths of templates start. It sees later changes to the memory. */
gt_value *gt_memory_roots(gt_arena *arena, const gt_memory *memory, const gt_value *config);
/* Returns what was emitted, with the last output. The result shares parts with the memory. */
const gt_value *gt_memory_result(gt_arena *arena, const gt_memory *memory);

#endif
