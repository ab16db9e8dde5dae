/* What templates and the caller see of a flow's memory. */
#include <time.h>

#include "base/io/clock.h"
#include "runtime/flow/memory.h"

static const gt_value *now(gt_arena *arena)
{
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_REALTIME, &time);
    const long millis = time.tv_nsec / GT_NANOSECONDS_PER_MILLI;
    const char *text = gt_time_text(arena, time.tv_sec);
    gt_value *root = gt_new_map(arena);
    gt_put_text(root, "iso", gt_format(arena, "%.19s.%03ldZ", text ? text : "", millis));
    gt_put(root, "epoch_ms", gt_new_int(arena, time.tv_sec * 1000 + millis));
    gt_put_text(root, "date", gt_format(arena, "%.10s", text ? text : ""));
    return root;
}

gt_value *gt_memory_roots(gt_arena *arena, const gt_memory *memory, const gt_value *config)
{
    gt_value *roots = gt_new_group(arena, GT_MAP, 8);
    gt_put(roots, "entry", memory->entry);
    gt_put(roots, "in", memory->entry);
    gt_put(roots, "prev", memory->prev);
    gt_put(roots, "node", memory->outputs);
    gt_put(roots, "vars", memory->vars);
    gt_put(roots, "config", config);
    gt_put(roots, "now", now(arena));

    gt_value *state = gt_put_map(roots, "state");
    gt_put(state, "entry", memory->input);
    gt_put(state, "input", memory->jump_input ? memory->jump_input : memory->input);
    gt_put(state, "nodes", memory->nodes);
    gt_put_uint(state, "redirect_count", memory->redirects);
    return roots;
}

const gt_value *gt_memory_result(gt_arena *arena, const gt_memory *memory)
{
    const size_t count = gt_value_count(memory->emitted);
    const gt_value *last = memory->prev;
    if (count == 0)
        return last;
    if (gt_value_is_none(last) || gt_value_equal(last, gt_value_at(memory->emitted, count - 1)))
        return memory->emitted;
    gt_value *result = gt_value_clone(arena, memory->emitted);
    GT_EACH_ITEM (item, last)
        gt_push(result, item);
    if (last->type != GT_LIST)
        gt_push(result, last);
    return result;
}
