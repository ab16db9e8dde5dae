/* Matches one name with a shell pattern as git does: byte by byte, and alike in every locale, which
 * fnmatch does not promise. A pattern has "*", "?", brackets and backslashes. */
#ifndef GT_BASE_TEXT_GLOB_H
#define GT_BASE_TEXT_GLOB_H

#include "base/str.h"

/* Returns the size of the character, escape or bracket expression with which `pattern` starts, or 0
 * if that is malformed. */
size_t gt_glob_item_size(gt_str pattern);

bool gt_glob_matches(gt_str pattern, gt_str name);

#endif
