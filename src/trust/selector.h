/* A selector names packs by id and version, as in "acme.*" or "acme.shop@>=1.2". */
#ifndef GT_TRUST_SELECTOR_H
#define GT_TRUST_SELECTOR_H

#include "base/arena.h"

typedef struct gt_selector {
    const char *text;     /* as it was written */
    const char *pattern;  /* of ids; only `*` is special */
    const char *versions; /* a requirement; NULL for any version */
} gt_selector;

/* Reads "PATTERN" or "PATTERN@REQUIREMENT" into the arena. Returns false if it is neither. */
bool gt_selector_parse(gt_arena *arena, const char *text, gt_selector *selector);

/* A missing or empty id matches no pattern. */
bool gt_pattern_matches(const char *pattern, const char *id);

/* In these two, a whole version stands for itself alone, and any other requirement is Cargo's. They
 * differ where the answer is in doubt, so that each errs on the safe side: a pre-release within a
 * range, or a version that is not semantic, is not admitted, but it is covered. */
bool gt_versions_admit(const char *requirement, const char *version);
bool gt_versions_cover(const char *requirement, const char *version);

#endif
