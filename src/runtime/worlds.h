/* The interfaces through which a component is called, and how JSON passes through each. */
#ifndef GT_RUNTIME_WORLDS_H
#define GT_RUNTIME_WORLDS_H

#include "runtime/runtime.h"
#include "runtime/wasm/code.h"

/* Finds the worlds that the code exports. Takes the code over, also on failure. */
gt_status gt_program_of(gt_code *code, gt_program **program, gt_error *error);
/* These two take NULL. */
gt_program *gt_program_retain(gt_program *program);
void gt_program_release(gt_program *program);
GT_DEFINE_OWNED(gt_program, gt_program_release)

/* Whether the world is told which operation is meant. */
bool gt_world_takes_operation(gt_world world);

/* One attempt at a call. */
typedef struct gt_attempt {
    const gt_caller *caller;
    const char *provider_id; /* optional */
    const char *operation;
    const gt_value *input;
    unsigned attempt; /* from 1 */
} gt_attempt;

/* Makes the list of arguments for the world's function. */
gt_status gt_world_arguments(const gt_task *task, gt_world world, const gt_attempt *request,
                             const gt_value **arguments);

/* Converts the function's result to JSON. It may share parts with `result`. */
gt_status gt_world_output(const gt_task *task, gt_world world, const gt_value *result,
                          const gt_value **output);

#endif
