/* A designer export is a ZIP of JSON documents from Greentic's designer. It is no pack: it has
 * manifest.json for manifest.cbor, and neither an SBOM nor a signature. */
#ifndef GT_CHECK_DESIGNER_H
#define GT_CHECK_DESIGNER_H

#include "base/task.h"
#include "value/value.h"

/* Reports what is wrong with the export to the task's `diagnose`, and sets `*summary` as a
 * gt_diagnosis has it. That is NULL if the file is something else. */
gt_status gt_check_designer_export(const gt_task *task, const char *path, const gt_value **summary);

#endif
