/* The checks that only a built pack can fail. */
#ifndef GT_CHECK_RULES_ENTRIES_H
#define GT_CHECK_RULES_ENTRIES_H

#include "check/check.h"

/* Files that the manifest names, the lock, and secrets. `allowed` is a list of the entries that may
 * hold secrets; it ends in NULL, and may be NULL. */
gt_status gt_check_entries(const gt_subject *subject, const gt_pack *pack,
                           const char *const *allowed);

#endif
