/* Adds a signer to the detached signature beside a file, and leaves the file itself alone. */
#ifndef GT_TRUST_COUNTERSIGN_H
#define GT_TRUST_COUNTERSIGN_H

#include "trust/detached.h"

/* `statement` describes the file at `path`, which the caller has checked. The signatures go to the
 * options' `output_path`, or else beside that file. */
gt_status gt_countersign(const gt_task *task, const char *path, const gt_statement *statement,
                         const gt_sign_options *options);

#endif
