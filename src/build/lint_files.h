/* Checks the entries that an examined source would pack. */
#ifndef GT_BUILD_LINT_FILES_H
#define GT_BUILD_LINT_FILES_H

#include "build/builder.h"

/* Reports names that a build or Windows refuses, and files that would be packed twice. */
gt_status gt_source_check_files(const gt_builder *builder);

#endif
