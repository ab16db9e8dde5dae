/* The kinds of pack, and the manifest shape that each gets. */
#include <strings.h>

#include "base/buffer.h"
#include "source/pack_source.h"
#include "source/schemas.h"

#define PACK_V1_ONLY(name)                                                                         \
    {                                                                                              \
        name, name, true, false                                                                    \
    }
#define CLASSIC_ONLY(name)                                                                         \
    {                                                                                              \
        name, name, false, true                                                                    \
    }

static const gt_pack_kind kinds[] = {
    {"application", "application", true, true},
    {"dw-application", "application", true, true},
    PACK_V1_ONLY("provider"),
    PACK_V1_ONLY("infrastructure"),
    PACK_V1_ONLY("library"),
    CLASSIC_ONLY("source-provider"),
    CLASSIC_ONLY("scanner"),
    CLASSIC_ONLY("signing"),
    CLASSIC_ONLY("attestation"),
    CLASSIC_ONLY("policy-engine"),
    CLASSIC_ONLY("oci-provider"),
    CLASSIC_ONLY("billing-provider"),
    CLASSIC_ONLY("search-provider"),
    CLASSIC_ONLY("recommendation-provider"),
    CLASSIC_ONLY("distribution-bundle"),
};

static const gt_pack_kind *find_kind(const char *typed)
{
    for (size_t i = 0; i < GT_COUNT(kinds); i++)
        if (typed && strcasecmp(typed, kinds[i].typed) == 0)
            return &kinds[i];
    return NULL;
}

static gt_status check_kind(const gt_place *place, const gt_value **value)
{
    const char *typed = gt_value_text(*value), *nearest = NULL;
    if (find_kind(typed))
        return GT_OK;
    if (strcasecmp(typed, "rollout-strategy") == 0)
        return gt_schema_fail(place, *value, "\"%s\" is reserved, and must not be used", typed);

    GT_AUTO(gt_buffer) names = {0};
    for (size_t i = 0; i < GT_COUNT(kinds); i++) {
        gt_buffer_format(&names, "%s%s", i ? ", " : "", kinds[i].typed);
        nearest =
            gt_is_better_suggestion(typed, kinds[i].typed, nearest) ? kinds[i].typed : nearest;
    }
    GT_TRY(gt_buffer_check(&names, place->task->error));
    const char *known = gt_buffer_str(&names).data;
    return gt_suggest(gt_schema_fail(place, *value, "\"%s\" is not one of %s", typed, known),
                      place->task->error, nearest);
}

/* The kind is not an enum, because a --dev pack's copy of pack.yaml keeps the author's spelling. */
const gt_schema gt_schema_of_kind = {.kind = GT_SCHEMA_TEXT, .check = check_kind};

const gt_pack_kind *gt_pack_kind_of(const char *typed)
{
    const gt_pack_kind *kind = find_kind(typed);
    return kind ? kind : &kinds[0];
}
