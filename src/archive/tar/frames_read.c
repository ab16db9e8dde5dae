/* Decompresses zstd frames: all of them for the scan, and ranges of them afterwards. */
#include <zstd.h>
#include <zstd_errors.h>

#include "archive/tar/frames.h"
#include "base/search.h"

/* Decodes one frame after another through small buffers. */
typedef struct decoder {
    ZSTD_DCtx *context;
    const gt_frame *frame;
    uint64_t consumed; /* of the frame's stored bytes */
    uint64_t position; /* in the stream */
    bool frame_ended;
    ZSTD_inBuffer input;
    char stored[128 << 10], decoded[GT_PIECE_SIZE];
} decoder;

static void free_decoder(void *state)
{
    ZSTD_freeDCtx(((decoder *)state)->context);
    free(state);
}

static gt_status decoder_of(gt_cursor *cursor, decoder **result, gt_error *error)
{
    if (!cursor->state) {
        decoder *created = malloc(sizeof *created);
        if (!created)
            return gt_fail_memory(error);
        created->context = ZSTD_createDCtx();
        created->frame = NULL;
        *cursor = (gt_cursor){created, free_decoder};
    }
    *result = cursor->state;
    return (*result)->context ? GT_OK : gt_fail_memory(error);
}

static gt_status check_result(const gt_input *input, size_t result, gt_error *error)
{
    if (!ZSTD_isError(result))
        return GT_OK;
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation)
        return gt_fail_memory(error);
    return gt_fail_at(error, GT_ERR_DAMAGED, input->name, 0, "broken zstd: %s",
                      ZSTD_getErrorName(result));
}

static void begin_frame(decoder *self, const gt_frame *frame)
{
    (void)ZSTD_DCtx_reset(self->context, ZSTD_reset_session_only);
    self->frame = frame;
    self->consumed = 0;
    self->position = frame->start;
    self->frame_ended = false;
    self->input = (ZSTD_inBuffer){self->stored, 0, 0};
}

/* Decodes up to `most` more bytes of the frame, or only notices its end. */
static gt_status decode(decoder *self, const gt_input *input, uint64_t most, gt_str *bytes,
                        gt_error *error)
{
    if (self->input.pos == self->input.size) {
        const size_t size = GT_MIN(self->frame->stored_size - self->consumed, sizeof self->stored);
        GT_TRY(
            gt_input_read(input, self->stored, size, self->frame->offset + self->consumed, error));
        self->input = (ZSTD_inBuffer){self->stored, size, 0};
        self->consumed += size;
    }
    ZSTD_outBuffer output = {self->decoded, GT_MIN(most, sizeof self->decoded), 0};
    const size_t result = ZSTD_decompressStream(self->context, &output, &self->input);
    GT_TRY(check_result(input, result, error));
    self->frame_ended = result == 0;
    if (!self->frame_ended && output.pos == 0 && self->input.size == 0)
        return gt_fail_cut_short(input, error);
    self->position += output.pos;
    *bytes = (gt_str){self->decoded, output.pos};
    return GT_OK;
}

static bool starts_by(const void *frames, size_t number, const void *position)
{
    return ((const gt_frame *)frames)[number].start <= *(const uint64_t *)position;
}

static const gt_frame *frame_at(const gt_frames *frames, uint64_t position)
{
    return &frames
                ->frames[gt_count_before(frames->frames, frames->count, &position, starts_by) - 1];
}

gt_status gt_frames_stream(const gt_frames *frames, gt_cursor *cursor, uint64_t start,
                           uint64_t size, gt_sink sink, void *user, gt_error *error)
{
    decoder *self;
    GT_TRY(decoder_of(cursor, &self, error));
    for (const uint64_t end = start + size; start < end;) {
        const gt_frame *frame = frame_at(frames, start);
        if (self->frame != frame || self->position > start)
            begin_frame(self, frame);
        if (self->frame_ended) /* sooner than it did in the scan */
            return gt_fail_cut_short(frames->input, error);

        const bool skipping = self->position < start;
        gt_str bytes = {0};
        GT_TRY(
            decode(self, frames->input, (skipping ? start : end) - self->position, &bytes, error));
        if (!skipping) {
            GT_TRY(sink(user, bytes.data, bytes.size, error));
            start += bytes.size;
        }
    }
    return GT_OK;
}

typedef struct scan {
    const gt_frames *frames;
    gt_sink sink;
    void *user;
    gt_cursor *cursors; /* one for each thread */
    size_t thread_count;
    uint64_t position;
} scan;

static void scan_release(scan *self)
{
    for (size_t i = 0; self->cursors && i < self->thread_count; i++)
        gt_cursor_release(&self->cursors[i]);
}

/* Frames like ours are decoded ahead of their turn. Others stream during it, in fixed memory. */
static bool fits_in_memory(const gt_frame *frame)
{
    return frame->size <= GT_FRAME_SIZE && frame->stored_size <= ZSTD_COMPRESSBOUND(GT_FRAME_SIZE);
}

static gt_status decode_ahead(gt_worker *worker, size_t job, void *shared)
{
    const scan *self = shared;
    const gt_input *input = self->frames->input;
    const gt_frame *frame = &self->frames->frames[job];
    gt_error *error = worker->task.error;
    if (!fits_in_memory(frame))
        return GT_OK;
    decoder *own;
    GT_TRY(decoder_of(&self->cursors[worker->number], &own, error));
    unsigned char *stored = worker->scratch + frame->size;
    GT_TRY(gt_input_read(input, stored, frame->stored_size, frame->offset, error));
    const size_t size =
        ZSTD_decompressDCtx(own->context, worker->scratch, frame->size, stored, frame->stored_size);
    GT_TRY(check_result(input, size, error));
    return size == frame->size ? gt_worker_advance(worker, frame->stored_size)
                               : gt_fail_cut_short(input, error);
}

static gt_status stream_frame(gt_worker *worker, const scan *self, gt_frame *frame)
{
    gt_error *error = worker->task.error;
    decoder *own;
    GT_TRY(decoder_of(&self->cursors[worker->number], &own, error));
    for (begin_frame(own, frame); !own->frame_ended;) {
        const uint64_t before = own->consumed;
        gt_str bytes = {0};
        GT_TRY(decode(own, self->frames->input, UINT64_MAX, &bytes, error));
        GT_TRY(self->sink(self->user, bytes.data, bytes.size, error));
        GT_TRY(gt_worker_advance(worker, own->consumed - before));
    }
    frame->size = own->position - frame->start;
    return GT_OK;
}

static gt_status deliver(gt_worker *worker, size_t job, void *shared)
{
    scan *self = shared;
    gt_frame *frame = &self->frames->frames[job];
    frame->start = self->position;
    GT_TRY(fits_in_memory(frame)
               ? self->sink(self->user, worker->scratch, frame->size, worker->task.error)
               : stream_frame(worker, self, frame));
    self->position += frame->size;
    return GT_OK;
}

gt_status gt_frames_scan(const gt_task *task, const gt_frames *frames, gt_sink sink, void *user)
{
    GT_AUTO(scan) self = {frames, sink, user, .thread_count = task->context.threads};
    self.cursors = GT_NEW_ARRAY(task->arena, gt_cursor, self.thread_count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    size_t scratch_size = 0;
    for (size_t i = 0; i < frames->count; i++) {
        const gt_frame *frame = &frames->frames[i];
        if (fits_in_memory(frame))
            scratch_size = GT_MAX(scratch_size, frame->size + frame->stored_size);
    }
    return gt_run_parallel(task, &(gt_work){frames->count, decode_ahead, &self, scratch_size,
                                            "verifying", frames->input->size, deliver});
}

gt_status gt_tar_stream(const gt_archive *archive, gt_cursor *cursor, uint64_t start, uint64_t size,
                        gt_sink sink, void *user, gt_error *error)
{
    const gt_frames *frames = archive->detail;
    return frames ? gt_frames_stream(frames, cursor, start, size, sink, user, error)
                  : gt_input_stream(&archive->input, start, size, sink, user, error);
}
