/* Takes the target of a request apart. */
#ifndef GT_HOST_WEB_PATTERN_H
#define GT_HOST_WEB_PATTERN_H

#include "value/value.h"

/* Matches a path against a pattern such as "/hooks/{tenant}/{team?}/{rest*}". "{name}" takes one
 * segment and "{name?}" one or none. "{name*}" and "{*name}" take all that are left. A slash at the
 * end of the path does not count. Returns a map from names to their text, which is still
 * percent-encoded, or NULL if the path does not match. */
const gt_value *gt_pattern_match(gt_arena *arena, const char *pattern, const char *path);

/* Decodes a query, which may be NULL, into a list of [name, value]. A malformed escape stays as it
 * is, and so does %00. */
const gt_value *gt_query_parse(gt_arena *arena, const char *query);

#endif
