/* A pack's inventory, in a format that other tools read. */
#ifndef GT_PACK_INSPECT_SBOM_EXPORT_H
#define GT_PACK_INSPECT_SBOM_EXPORT_H

#include <gtpack/inspect.h>

#include "base/task.h"

/* The SBOM of the intact pack at `path`, as a file holds it, in the task's arena. */
gt_status gt_sbom_export(const gt_task *task, const char *path, gt_sbom_format format,
                         gt_str *text);

#endif
