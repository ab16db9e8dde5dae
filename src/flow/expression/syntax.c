/* Nests a template's tags into blocks. */
#include "flow/expression/syntax.h"

static gt_status parse_block(gt_scanner *scanner, gt_tag *block, gt_str name);

/* Reads tags up to one that ends a list, which is `*last`. */
static gt_status parse_list(gt_scanner *scanner, gt_tag **list, gt_tag **last)
{
    for (;; list = &(*list)->next) {
        GT_TRY(gt_scan_tag(scanner, list));
        gt_tag *tag = *last = *list;
        if (tag->kind == GT_TAG_OPEN)
            GT_TRY(parse_block(scanner, tag, tag->expression->word));
        else if (tag->kind != GT_TAG_TEXT && tag->kind != GT_TAG_PRINT)
            return GT_OK;
    }
}

/* Only a partial's block may be closed without its name. */
static gt_status check_closed(const gt_scanner *scanner, const gt_tag *block, const gt_tag *last,
                              gt_str name)
{
    if (last->kind == GT_TAG_CLOSE && (last->expression ? gt_str_equal(last->expression->word, name)
                                                        : block->partial != GT_PARTIAL_NONE))
        return GT_OK;
    gt_arena *arena = scanner->meter->task->arena;
    return gt_scan_fail(scanner,
                        gt_format(arena, "expected {{/%.60s}}", gt_arena_str(arena, name)));
}

/* `{{else if x}}` opens a block of its own, which the outer one's closing tag ends. */
static gt_status parse_chained(gt_scanner *scanner, gt_tag *block, const gt_tag *tag, gt_str name)
{
    const gt_task *task = scanner->meter->task;
    gt_tag *chained = block->otherwise = GT_NEW(task->arena, gt_tag);
    if (!chained)
        return gt_fail_memory(task->error);
    *chained = *tag;
    chained->kind = GT_TAG_OPEN;
    chained->text = GT_STR("");
    return parse_block(scanner, chained, name);
}

static gt_status parse_block(gt_scanner *scanner, gt_tag *block, gt_str name)
{
    const gt_helper named = gt_helper_find(block->expression->word);
    if (!block->expression->helper && gt_helper_is_block(named) && named != GT_HELPER_RAW)
        return gt_scan_fail(scanner, "a block's helper lacks its argument");
    gt_tag *last;
    GT_TRY(gt_scan_descend(scanner));
    GT_TRY(parse_list(scanner, &block->body, &last));
    if (last->kind == GT_TAG_ELSE && last->expression) {
        GT_TRY(parse_chained(scanner, block, last, name));
    } else {
        if (last->kind == GT_TAG_ELSE)
            GT_TRY(parse_list(scanner, &block->otherwise, &last));
        GT_TRY(check_closed(scanner, block, last, name));
    }
    scanner->depth--;
    return GT_OK;
}

gt_status gt_template_parse(gt_meter *meter, gt_str source, const gt_tag **tags)
{
    gt_scanner scanner = {meter, source, source};
    gt_tag *list, *last;
    GT_TRY(gt_meter_spend(meter, source.size));
    GT_TRY(parse_list(&scanner, &list, &last));
    *tags = list;
    if (last->kind == GT_TAG_END)
        return GT_OK;
    return gt_scan_fail(&scanner, last->kind == GT_TAG_ELSE ? "{{else}} stands outside a block"
                                                            : "a closing tag has no block");
}
