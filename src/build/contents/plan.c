/* Adding to the plan, ordering it, and warning of names that some systems cannot tell apart. */
#include "build/contents/plan.h"

#include <stdlib.h>

#include "base/text/text.h"
#include "value/codec/codec.h"

bool gt_plan_add(gt_contents *contents, gt_item item)
{
    const size_t position = gt_plan_count(contents);
    if (gt_index_add(&contents->item_names, contents->task->arena, gt_str_of(item.name),
                     position) != position)
        return false;
    gt_buffer_add(&contents->items, &item, sizeof item);
    return true;
}

gt_status gt_plan_add_flow(gt_contents *contents, const gt_source_flow *flow, gt_str *json)
{
    gt_arena *arena = contents->task->arena;
    const char *graph = gt_format(arena, GT_FLOW_GRAPH_ENTRY, flow->compiled.id);
    const char *source = gt_format(arena, GT_FLOW_SOURCE_ENTRY, flow->compiled.id);
    GT_TRY(gt_json_encode(contents->task, flow->compiled.graph, GT_JSON_COMPACT, json));
    gt_plan_add(contents, gt_item_of_bytes(graph, GT_MEDIA_TYPE_JSON, *json));
    gt_plan_add(contents,
                gt_item_of_file(source, GT_MEDIA_TYPE_YAML, flow->file.path, &flow->file.info));
    return GT_OK;
}

const gt_item *gt_plan_find(const gt_contents *contents, const char *name)
{
    size_t position = 0;
    if (!gt_index_find(&contents->item_names, gt_str_of(name), &position))
        return NULL;
    return position < gt_plan_count(contents) ? &gt_plan_items(contents)[position] : NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const gt_item *)a)->name, ((const gt_item *)b)->name);
}

void gt_plan_sort(gt_contents *contents, size_t first)
{
    gt_item *items = gt_plan_items(contents);
    const size_t count = gt_plan_count(contents);
    if (!gt_keeps_order(contents->source) || first >= count)
        return;
    qsort(items + first, count - first, sizeof *items, compare_names);
    for (size_t i = first; i < count; i++)
        gt_index_renumber(&contents->item_names, gt_str_of(items[i].name), i);
}

static void warn_collision(const gt_contents *contents, size_t one, size_t other)
{
    const gt_item *items = gt_plan_items(contents);
    if (one != other)
        gt_warn(contents->task, "SOURCE_NAMES_COLLIDE", contents->source->folder.path, 0,
                "\"%s\" and \"%s\" differ only in letter case or Unicode form, so they are "
                "one file on macOS and Windows",
                items[GT_MIN(one, other)].name, items[GT_MAX(one, other)].name);
}

/* Names are distinct, so two collide only if folding changes one of them. So the index holds only
 * the few names that folding changes.
 */
gt_status gt_step_check_names(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    const gt_item *items = gt_plan_items(contents);
    gt_index changed = {0};
    for (size_t i = 0; i < gt_plan_count(contents); i++) {
        const char *folded = gt_text_fold(arena, items[i].name);
        if (!gt_text_is(folded, items[i].name))
            warn_collision(contents, gt_index_add(&changed, arena, gt_str_of(folded), i), i);
    }
    for (size_t i = 0, other = 0; i < gt_plan_count(contents); i++)
        if (gt_index_find(&changed, gt_str_of(items[i].name), &other))
            warn_collision(contents, other, i);
    return GT_OK;
}
