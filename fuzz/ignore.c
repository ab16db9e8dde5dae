/* Ignore files: a line with a name, then the patterns. */
#include "source/ignore.h"
#include "support/fuzz.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    const char *name = fuzz_take_line(task, &input);
    gt_ignore ignore, undone;
    if (!name[0] || !fuzz_accepted(task, gt_ignore_parse(task, input, "ignore", &ignore)))
        return;
    /* What lies in an ignored folder is ignored. */
    if (gt_ignore_find(&ignore, name, true))
        REQUIRE(gt_ignore_find(&ignore, gt_format(task->arena, "%s/a", name), false));
    /* A last "!*" keeps everything. */
    GT_AUTO(gt_buffer) longer = {0};
    gt_buffer_add(&longer, input.data, input.size);
    gt_buffer_add_text(&longer, "\n!*");
    if (fuzz_accepted(task, gt_ignore_parse(task, gt_buffer_str(&longer), "ignore", &undone)))
        REQUIRE(!gt_ignore_find(&undone, name, false));
}
