/* Parses and compares versions (Semantic Versioning 2.0.0), and requirements as Cargo writes
 * them. */
#ifndef GT_VALUE_SEMVER_H
#define GT_VALUE_SEMVER_H

#include "base/str.h"

typedef struct gt_semver {
    uint64_t major, minor, patch;
    gt_str pre, build; /* without "-" and "+"; they point into the parsed text, and may be empty */
} gt_semver;

/* A version must have three numbers, with no leading zeros, "v" or spaces. `text` and `version` may
 * be NULL. */
bool gt_semver_parse(const char *text, gt_semver *version);

/* Compares by precedence, in which build metadata plays no part. */
int gt_semver_compare(const gt_semver *a, const gt_semver *b);

/* Accepts forms such as "1.2", "^1.2", "~1.2.3", "=1.0.0-rc.1", ">=1, <2", "1.*" and "*".
 * `requirement` may be NULL. */
bool gt_requirement_is_valid(const char *requirement);

/* A requirement that is not valid matches nothing. A pre-release matches only where some comparator
 * names a pre-release of the same three numbers. */
bool gt_requirement_matches(const char *requirement, const gt_semver *version);
/* Works like gt_requirement_matches, but a pre-release counts as any other version in the range. */
bool gt_requirement_spans(const char *requirement, const gt_semver *version);

#endif
