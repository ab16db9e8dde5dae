/* Finds zstd frames by hopping over their blocks (RFC 8878), without decompressing any. */
#include <zstd.h>

#include "archive/tar/frames.h"
#include "base/buffer.h"

enum {
    MAGIC_SIZE = 4,
    BLOCK_HEADER_SIZE = 3,
    CHECKSUM_SIZE = 4,
    BLOCK_OF_ONE_BYTE = 1,
    FLAG_CHECKSUM = 1 << 2,
    FLAG_SINGLE_SEGMENT = 1 << 5,
    LARGEST_WINDOW = 1 << 27 /* `zstd -d` refuses a frame that needs more */
};

static gt_status take_number(gt_window *window, uint64_t *offset, size_t size, uint32_t *number,
                             gt_error *error)
{
    const unsigned char *bytes;
    GT_TRY(gt_window_get(window, *offset, size, &bytes, error));
    *offset += size;
    for (*number = 0; size-- > 0;)
        *number = *number << 8 | bytes[size];
    return GT_OK;
}

static size_t header_size_of(uint32_t descriptor)
{
    static const size_t dictionary_sizes[] = {0, 1, 2, 4}, content_sizes[] = {0, 2, 4, 8};
    const bool single = descriptor & FLAG_SINGLE_SEGMENT;
    const size_t content = content_sizes[descriptor >> 6];
    return MAGIC_SIZE + 1U + !single + dictionary_sizes[descriptor & 3] +
           (content ? content : single);
}

static uint64_t window_size_of(const unsigned char *header, uint64_t content_size)
{
    if (header[MAGIC_SIZE] & FLAG_SINGLE_SEGMENT)
        return content_size;
    const unsigned exponent = header[MAGIC_SIZE + 1] >> 3, eighths = header[MAGIC_SIZE + 1] & 7;
    return (UINT64_C(128) << exponent) * (8 + eighths);
}

static gt_status fail_broken(const gt_input *input, const char *fault, gt_error *error)
{
    return gt_fail_at(error, GT_ERR_DAMAGED, input->name, 0, "broken zstd: %s", fault);
}

/* `*offset` is past the magic number, and moves past the frame. */
static gt_status measure_frame(gt_window *window, uint64_t *offset, gt_frame *frame,
                               gt_error *error)
{
    frame->offset = *offset - MAGIC_SIZE;
    uint32_t descriptor, block;
    GT_TRY(take_number(window, offset, 1, &descriptor, error));
    const size_t header_size = header_size_of(descriptor);
    const unsigned char *header;
    GT_TRY(gt_window_get(window, frame->offset, header_size, &header, error));
    frame->size = ZSTD_getFrameContentSize(header, header_size); /* huge if it is not declared */
    if (window_size_of(header, frame->size) > LARGEST_WINDOW)
        return fail_broken(window->input, "a frame needs a window larger than 128 MiB", error);

    *offset = frame->offset + header_size;
    do {
        GT_TRY(take_number(window, offset, BLOCK_HEADER_SIZE, &block, error));
        *offset += (block >> 1 & 3) == BLOCK_OF_ONE_BYTE ? 1 : block >> 3;
    } while (!(block & 1));
    *offset += descriptor & FLAG_CHECKSUM ? CHECKSUM_SIZE : 0;
    frame->stored_size = *offset - frame->offset;
    return GT_OK;
}

/* pzstd puts the size of each frame before it, in a skippable frame. We accept no other skippable
 * frame, since its bytes would belong to no entry. */
static gt_status take_frame(gt_window *window, uint64_t *offset, gt_frame *frame, gt_error *error)
{
    uint32_t magic, hint_size = 0, hint = 0;
    GT_TRY(take_number(window, offset, MAGIC_SIZE, &magic, error));
    if (magic == ZSTD_MAGIC_SKIPPABLE_START) {
        GT_TRY(take_number(window, offset, sizeof hint_size, &hint_size, error));
        if (hint_size == sizeof hint) {
            GT_TRY(take_number(window, offset, sizeof hint, &hint, error));
            GT_TRY(take_number(window, offset, MAGIC_SIZE, &magic, error));
        }
    }
    if (magic != ZSTD_MAGICNUMBER)
        return fail_broken(window->input, "it holds something that is not a frame of data", error);
    GT_TRY(measure_frame(window, offset, frame, error));
    if (hint_size && hint != frame->stored_size)
        return fail_broken(window->input, "a frame is not of the size given before it", error);
    return GT_OK;
}

static gt_status find_frames(const gt_task *task, const gt_input *input, gt_buffer *found)
{
    unsigned char ahead[512];
    gt_window window = {input, ahead, sizeof ahead, .end = input->size};
    uint64_t offset = 0, declared = 0;
    while (offset < input->size) {
        gt_frame frame = {0};
        GT_TRY(take_frame(&window, &offset, &frame, task->error));
        gt_buffer_add(found, &frame, sizeof frame);
        declared = gt_add_capped(declared, frame.size < ZSTD_CONTENTSIZE_ERROR ? frame.size : 0);
        GT_TRY(gt_limit_check_ratio(task, declared, input->size, input->name));
        /* Each costs memory as an entry does, but a large entry has many. */
        const uint64_t small_frames =
            GT_BUFFER_COUNT(found, gt_frame) -
            GT_MIN(GT_BUFFER_COUNT(found, gt_frame), declared / GT_FRAME_SIZE);
        GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, small_frames, input->name));
    }
    return offset == input->size ? GT_OK : gt_fail_cut_short(input, task->error);
}

gt_status gt_frames_index(const gt_task *task, const gt_input *input, gt_frames *frames)
{
    GT_AUTO(gt_buffer) found = {0};
    GT_TRY(find_frames(task, input, &found));
    *frames =
        (gt_frames){input, GT_BUFFER_ITEMS(&found, gt_frame), GT_BUFFER_COUNT(&found, gt_frame)};
    gt_buffer_keep(&found, task->arena);
    return gt_arena_check(task->arena, task->error);
}
