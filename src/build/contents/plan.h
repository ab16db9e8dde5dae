/* The plan holds the entries that a pack will have, by position and by name. */
#ifndef GT_BUILD_CONTENTS_PLAN_H
#define GT_BUILD_CONTENTS_PLAN_H

#include "build/contents/contents.h"

static inline gt_item *gt_plan_items(const gt_contents *contents)
{
    return GT_BUFFER_ITEMS(&contents->items, gt_item);
}

static inline size_t gt_plan_count(const gt_contents *contents)
{
    return GT_BUFFER_COUNT(&contents->items, gt_item);
}

/* Adds an entry unless its name is taken, and says whether it did. */
bool gt_plan_add(gt_contents *contents, gt_item item);
/* Adds a flow's file and its graph as JSON, and gives that JSON in `*json`. */
gt_status gt_plan_add_flow(gt_contents *contents, const gt_source_flow *flow, gt_str *json);
/* Returns the entry with this name, or NULL if there is none. */
const gt_item *gt_plan_find(const gt_contents *contents, const char *name);
/* Sorts the entries from position `first` on by name, if the pack keeps their order. */
void gt_plan_sort(gt_contents *contents, size_t first);

#endif
