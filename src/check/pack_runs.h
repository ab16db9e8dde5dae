/* The checks of a built pack that run code: validators, and its own locked components. */
#ifndef GT_CHECK_PACK_RUNS_H
#define GT_CHECK_PACK_RUNS_H

#include <gtpack/doctor.h>

#include "base/task.h"

/* Both report to the task's `diagnose`. A finding is not a failure. */

/* `pack` is NULL if it could not be opened. `*validators` says what became of each. */
gt_status gt_pack_run_validators(const gt_task *task, const gt_doctor_options *options,
                                 const gt_pack *pack, const gt_value **validators);

/* `locked` is what gt_check_lock gave. */
gt_status gt_pack_run_locked(const gt_task *task, const gt_doctor_options *options,
                             const gt_pack *pack, const gt_value *locked);

#endif
