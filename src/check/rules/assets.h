/* Finds and reads a source's assets as a run would. */
#ifndef GT_CHECK_RULES_ASSETS_H
#define GT_CHECK_RULES_ASSETS_H

#include "check/rules/rule.h"

/* Returns the name of the entry that a flow means by `path`, or NULL if that climbs out. */
const char *gt_asset_name(gt_arena *arena, const char *path);
/* `name` may be NULL. */
bool gt_asset_exists(const gt_checker *checker, const char *name);
/* Returns the name of the entry that the missing `path` may mean, or NULL. */
const char *gt_nearest_asset(const gt_checker *checker, const char *path);
/* Returns a map from the stem of each JSON file directly in `folder` to the entry's name. */
const gt_value *gt_json_assets_in(const gt_checker *checker, const char *folder);

/* Reads each JSON asset once, however often it is named. */
typedef struct gt_asset_reader {
    const gt_checker *checker;
    gt_value *read; /* a map from an entry's name to its value, which is null if it has none */
} gt_asset_reader;

typedef struct gt_asset {
    const char *file;      /* NULL if the source lacks it */
    const gt_value *value; /* NULL if it is missing, or is not JSON */
    bool is_new;           /* This is its first reading. */
} gt_asset;

/* An asset that is not JSON is reported under `rule`, or as a warning if that is NULL. */
gt_status gt_asset_read(const gt_asset_reader *reader, const char *name, const gt_rule *rule,
                        gt_asset *asset);

#endif
