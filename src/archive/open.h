/* Opens an archive in any of the containers of a pack. */
#ifndef GT_ARCHIVE_OPEN_H
#define GT_ARCHIVE_OPEN_H

#include "archive/entry/archive.h"

/* Takes over `input`, also on failure. All else lives in the task's arena. `wanted` ("a pack")
 * words the error for a file of another kind. Release the archive whatever the result. */
gt_status gt_archive_open(const gt_task *task, gt_input *input, const char *wanted,
                          gt_archive *archive);

#endif
