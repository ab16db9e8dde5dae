/* A catalog lists the types of extension that the wizard knows, each with its templates. */
#ifndef GT_BUILD_WIZARD_CATALOG_H
#define GT_BUILD_WIZARD_CATALOG_H

#include <gtpack/fetch.h>

#include "base/task.h"
#include "value/value.h"

/* Reads the catalog at a file:// or http(s):// reference, under the limit on source files.
 * `*types` is its checked list `extension_types`, with every default filled in. */
gt_status gt_ext_catalog_load(const gt_task *task, const gt_fetch_options *fetch,
                              const char *reference, const gt_value **types);
/* The same for its JSON, which messages call `file`. */
gt_status gt_ext_catalog_parse(const gt_task *task, gt_str json, const char *file,
                               const gt_value **types);
bool gt_ext_catalog_is_local(const char *reference);

#endif
