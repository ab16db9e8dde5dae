/* Matches ids against patterns, and versions against requirements. */
#include "trust/selector.h"

#include "value/semver.h"

static const char *trimmed(gt_arena *arena, gt_str text)
{
    return gt_arena_str(arena, gt_str_trim(text));
}

/* An id may start with "@", as in "@acme/shop". */
bool gt_selector_parse(gt_arena *arena, const char *text, gt_selector *selector)
{
    const char *mark = *text ? strrchr(text + 1, '@') : NULL;
    *selector = (gt_selector){
        .text = gt_arena_text(arena, text),
        .pattern = trimmed(arena, (gt_str){text, mark ? (size_t)(mark - text) : strlen(text)}),
        .versions = mark ? trimmed(arena, gt_str_of(mark + 1)) : NULL,
    };
    return !gt_is_blank(selector->pattern) &&
           (!mark || gt_requirement_is_valid(selector->versions));
}

/* Only the latest star is ever tried again, which keeps the work within the product of the two
 * lengths. */
bool gt_pattern_matches(const char *pattern, const char *id)
{
    if (!id || !*id)
        return false;
    const char *after_star = NULL, *resume = NULL;
    while (*id) {
        if (*pattern == '*') {
            after_star = ++pattern;
            resume = id;
        } else if (*pattern == *id) {
            pattern++;
            id++;
        } else if (after_star) {
            pattern = after_star;
            id = ++resume;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

static bool fits(const char *requirement, const gt_semver *version,
                 bool (*within)(const char *, const gt_semver *))
{
    gt_semver exact;
    return gt_semver_parse(requirement, &exact) ? gt_semver_compare(version, &exact) == 0
                                                : within(requirement, version);
}

bool gt_versions_admit(const char *requirement, const char *version)
{
    gt_semver parsed;
    return !requirement || (gt_semver_parse(version, &parsed) &&
                            fits(requirement, &parsed, gt_requirement_matches));
}

bool gt_versions_cover(const char *requirement, const char *version)
{
    gt_semver parsed;
    return !requirement || !gt_semver_parse(version, &parsed) ||
           fits(requirement, &parsed, gt_requirement_spans);
}
