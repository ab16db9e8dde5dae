/* JSON whose list "items" is read one item at a time. It must read as the whole text does. */
#include "value/codec/json_split.h"
#include "support/fuzz.h"

typedef struct gathered {
    gt_arena *arena;
    gt_value *items;
} gathered;

static gt_status gather(void *user, const gt_task *scratch, size_t index, const gt_value *item)
{
    (void)scratch;
    const gathered *self = user;
    REQUIRE(index == gt_value_count(self->items));
    gt_push(self->items, gt_value_copy(self->arena, item));
    return GT_OK;
}

static gt_status split(const gt_task *task, gt_str input, gathered *all, const gt_value **rest)
{
    GT_AUTO(gt_json_splitter) splitter = gt_json_split_begin(task, NULL, "items", gather, all);
    const size_t piece = 1 + input.size % 16;
    for (size_t at = 0; at < input.size; at += piece)
        GT_TRY(gt_json_split_feed(&splitter, input.data + at, GT_MIN(piece, input.size - at),
                                  task->error));
    return gt_json_split_finish(&splitter, rest);
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_value *whole = NULL, *rest = NULL;
    gathered all = {task->arena, gt_new_list(task->arena)};
    const bool accepted = fuzz_accepted(task, split(task, input, &all, &rest));
    REQUIRE(accepted == (gt_json_read(task->arena, input.data, input.size, NULL, &task->context,
                                      &whole, task->error) == GT_OK));
    if (!accepted)
        return;
    if (gt_value_type(gt_get(whole, "items")) == GT_LIST) {
        REQUIRE(gt_value_equal(gt_get(whole, "items"), all.items));
        whole = gt_value_without(task->arena, whole, "items");
    }
    REQUIRE(gt_value_equal(whole, rest));
}
