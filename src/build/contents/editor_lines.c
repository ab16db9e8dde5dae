/* `new` starts each document with a line that points editors at a schema. The schema is not packed,
 * so the packed copy of the document drops that line. */
#include "build/contents/plan.h"
#include "value/schema/editor.h"

enum {
    LONGEST_LINE = 128
};

static gt_status drop_line(const gt_task *task, const gt_editor_schema *schema, gt_item *item)
{
    char start[LONGEST_LINE];
    const gt_str head = {start, GT_MIN(sizeof start, item->size)};
    GT_TRY(gt_item_read(item, 0, start, head.size, task->error));
    const size_t line_size = head.size - gt_editor_line_drop(schema, head).size;
    if (line_size == 0)
        return GT_OK;

    GT_TRY(gt_limit_check(task, GT_LIMIT_SOURCE_SIZE, item->size, item->from.file.path));
    const size_t size = item->size - line_size;
    char *rest = gt_arena_bytes(task->arena, size);
    if (!rest)
        return gt_fail_memory(task->error);
    GT_TRY(gt_item_read(item, line_size, rest, size, task->error));
    *item = gt_item_of_bytes(item->name, item->media_type, (gt_str){rest, size});
    return GT_OK;
}

gt_status gt_step_drop_editor_lines(gt_contents *contents)
{
    if (contents->options->compat)
        return GT_OK;
    for (size_t i = 0; i < gt_plan_count(contents); i++) {
        gt_item *item = &gt_plan_items(contents)[i];
        if (item->origin != GT_ITEM_FILE || item->pinned)
            continue;
        if (gt_starts_with(item->name, "flows/"))
            GT_TRY(drop_line(contents->task, &gt_editor_flow, item));
        else if (gt_text_is(item->name, "pack.yaml"))
            GT_TRY(drop_line(contents->task, &gt_editor_pack_yaml, item));
    }
    return GT_OK;
}
