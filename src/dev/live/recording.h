/* Writes a dialogue down as a test for `greentic-pack test`. */
#ifndef GT_DEV_LIVE_RECORDING_H
#define GT_DEV_LIVE_RECORDING_H

#include "dev/live/dialogue.h"

/* Writes tests/NAME.test.yaml, and gives that name in `*file`. The test is run first, with no
 * secrets and no hosts. Fails with GT_ERR_INVALID if it would not pass, with GT_ERR_EXISTS if the
 * file is there, and with GT_ERR_USAGE for a bad name. */
gt_status gt_recording_save(const gt_task *task, const gt_dialogue *dialogue,
                            const gt_workbench *bench, const char *name, const char **file);

#endif
