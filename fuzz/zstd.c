/* Runs of zstd frames. What we read is what libzstd reads alone, whole or from any offset. */
#include <zstd.h>

#include "archive/tar/frames.h"
#include "support/packs.h"

typedef struct stream {
    const gt_task *task;
    gt_buffer bytes;
} stream;

static void stream_release(stream *self)
{
    gt_buffer_release(&self->bytes);
}

static gt_status gather(void *user, const void *bytes, size_t size, gt_error *error)
{
    stream *self = user;
    gt_task task = *self->task;
    task.error = error;
    GT_TRY(gt_limit_check(&task, GT_LIMIT_UNPACKED_SIZE, self->bytes.size + size, NULL));
    return gt_buffer_sink(&self->bytes, bytes, size, error);
}

static void compare_with_libzstd(const gt_task *task, gt_str input, gt_str ours)
{
    char *theirs = gt_arena_bytes(task->arena, ours.size);
    const size_t size = ZSTD_decompress(theirs, ours.size, input.data, input.size);
    REQUIRE(!ZSTD_isError(size));
    REQUIRE(gt_str_equal(ours, (gt_str){theirs, size}));
}

/* Forwards with a gap, then back to the start. */
static void compare_ranges(const gt_task *task, const gt_frames *frames, gt_str whole)
{
    const size_t quarter = whole.size / 4, starts[] = {quarter, whole.size - quarter, 0};
    GT_AUTO(gt_cursor) cursor = {0};
    for (size_t i = 0; i < GT_COUNT(starts); i++) {
        GT_AUTO(gt_buffer) part = {0};
        REQUIRE_OK(task, gt_frames_stream(frames, &cursor, starts[i], quarter, gt_buffer_sink,
                                          &part, task->error));
        REQUIRE(gt_str_equal(gt_buffer_str(&part), (gt_str){whole.data + starts[i], quarter}));
    }
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_input source = gt_input_of_bytes("input", input);
    gt_frames frames;
    GT_AUTO(stream) whole = {task};
    if (!fuzz_accepted(task, gt_frames_index(task, &source, &frames)) ||
        !fuzz_accepted(task, gt_frames_scan(task, &frames, gather, &whole)))
        return;
    compare_with_libzstd(task, input, gt_buffer_str(&whole.bytes));
    compare_ranges(task, &frames, gt_buffer_str(&whole.bytes));
    fuzz_check_archive(task, input);
}
