/* The SquashFS images of bundles. */
#include "archive/squashfs/squashfs.h"
#include "support/fuzz.h"

static void check_file(const gt_task *task, const gt_squashfs *image,
                       const gt_squashfs_entry *entry)
{
    GT_AUTO(gt_input) file = {0};
    GT_AUTO(gt_buffer) whole = {0};
    if (!fuzz_accepted(task, gt_squashfs_open_file(image, entry, &file, task->error)) ||
        !fuzz_accepted(task,
                       gt_input_stream(&file, 0, file.size, gt_buffer_sink, &whole, task->error)))
        return;
    REQUIRE(whole.size == entry->size);

    const gt_str tail = gt_str_skip(gt_buffer_str(&whole), whole.size / 3);
    char *again = gt_arena_bytes(task->arena, tail.size);
    REQUIRE_OK(task, gt_input_read(&file, again, tail.size, whole.size / 3, task->error));
    REQUIRE(gt_str_equal(tail, (gt_str){again, tail.size}));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_input source = gt_input_of_bytes("input", input);
    GT_AUTO(gt_squashfs) image = {0};
    if (!fuzz_accepted(task, gt_squashfs_open(task, &source, &image)))
        return;
    REQUIRE(image.count <= task->context.limits[GT_LIMIT_ENTRIES]);
    REQUIRE(image.unpacked_size <= task->context.limits[GT_LIMIT_UNPACKED_SIZE]);
    for (size_t i = 0; i < image.count; i++) {
        const gt_squashfs_entry *entry = &image.entries[i];
        fuzz_require_safe_name(entry->name);
        REQUIRE(i == 0 || strcmp(entry[-1].name, entry->name) < 0);
        fuzz_touch(entry->target);
        if (entry->kind == GT_FILE_REGULAR)
            check_file(task, &image, entry);
    }
}
