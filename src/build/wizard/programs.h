/* Finds and runs the other programs that answers call on. No shell is involved. */
#ifndef GT_BUILD_WIZARD_PROGRAMS_H
#define GT_BUILD_WIZARD_PROGRAMS_H

#include "base/task.h"
#include "value/value.h"

/* Returns the absolute path of a program on the PATH or beside this one, or NULL. */
const char *gt_program_find(const gt_task *task, const char *name);
/* Works like gt_program_find for "greentic-flow" and its like, but first tries the files that
 * $GREENTIC_FLOW_BIN and $GREENTIC_FLOW_DEV_BIN name. */
const char *gt_delegate_find(const gt_task *task, const char *name);

/* Makes the list of a program and its arguments. It ends at the first NULL. */
#define GT_COMMAND(arena, ...) gt_command_of(arena, (const char *const[]){__VA_ARGS__, NULL})
gt_value *gt_command_of(gt_arena *arena, const char *const *words);

/* Runs `command` in `folder`, with `output` as its standard output, and waits for it. Fails with
 * GT_ERR_IO unless it exits with 0. */
gt_status gt_program_run(const gt_task *task, const gt_value *command, const char *folder,
                         int output);

#endif
