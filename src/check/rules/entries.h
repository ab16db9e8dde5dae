/* The checks that only a built pack can fail. */
#ifndef GT_CHECK_RULES_ENTRIES_H
#define GT_CHECK_RULES_ENTRIES_H

#include "check/rules/subject.h"

/* Checks the files that the manifest names, the lock, and that no secret is packed. `allowed` names
 * the entries that may hold secrets. It ends in NULL, and may itself be NULL. */
gt_status gt_check_entries(const gt_subject *subject, const gt_pack *pack,
                           const char *const *allowed);

/* Compares the lock with the pack's Wasm. `*locked` maps the id of each locked component that is no
 * builtin to {locked, entry?}: its part of the lock, and the name of the entry that holds it. It is
 * NULL if there is no sound lock. */
gt_status gt_check_lock(const gt_subject *subject, const gt_pack *pack, const gt_value **locked);

#endif
