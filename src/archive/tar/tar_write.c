/* Writes tar on all cores. Every item's place in the stream is known beforehand, so a job fills and
 * compresses one frame of it. In its turn it appends that, and hashes the items that cross its
 * edges. */
#include "archive/tar/tar_write.h"

#include <zstd.h>

#include "archive/tar/frames.h"
#include "archive/tar/tar_header.h"
#include "base/search.h"

typedef struct place {
    uint64_t start, data; /* of an item's header and of its bytes */
} place;

typedef struct lane {
    ZSTD_CCtx *compressor;
    gt_cursor cursor;
    gt_hash_batch batch;
    gt_str result; /* of its current job */
} lane;

typedef struct writer {
    const gt_tar_part_plan *plan;
    gt_output *output;
    place *places;
    uint64_t size;
    size_t frame_size;
    lane *lanes; /* one for each thread */
    size_t lane_count;
    gt_hasher crossing; /* of the item that runs on from the last frame */
} writer;

static void writer_release(writer *self)
{
    for (size_t i = 0; self->lanes && i < self->lane_count; i++) {
        ZSTD_freeCCtx(self->lanes[i].compressor);
        gt_cursor_release(&self->lanes[i].cursor);
    }
}

/* A range of the stream, and the memory that holds it. */
typedef struct span {
    char *bytes;
    uint64_t start;
    size_t size;
} span;

static span frame_of(const writer *self, const gt_worker *worker, size_t job)
{
    const uint64_t start = (uint64_t)job * self->frame_size;
    return (span){(char *)worker->scratch, start, GT_MIN(self->size - start, self->frame_size)};
}

static span overlap(span frame, uint64_t start, uint64_t size)
{
    const uint64_t frame_end = frame.start + frame.size;
    const uint64_t from = GT_MIN(GT_MAX(start, frame.start), frame_end);
    const uint64_t to = GT_MAX(GT_MIN(start + size, frame_end), from);
    return (span){frame.bytes + (from - frame.start), from, to - from};
}

static bool starts_by(const void *places, size_t number, const void *position)
{
    return ((const place *)places)[number].start <= *(const uint64_t *)position;
}

/* The last item that starts at or before `position`; 0 if there is none. */
static size_t item_at(const writer *self, uint64_t position)
{
    const size_t count = gt_count_before(self->places, self->plan->count, &position, starts_by);
    return count ? count - 1 : 0;
}

static gt_status read_part(const gt_item *item, lane *own, uint64_t offset, span part,
                           gt_error *error)
{
    if (item->origin != GT_ITEM_ENTRY)
        return gt_item_read(item, offset, part.bytes, part.size, error);
    return gt_tar_stream(item->from.copy.archive, &own->cursor,
                         item->from.copy.entry->offset + offset, part.size, gt_memory_sink,
                         &part.bytes, error);
}

static gt_status fill_item(const writer *self, lane *own, span frame, size_t index, gt_error *error)
{
    gt_item *item = &self->plan->items[index];
    const place *at = &self->places[index];
    GT_AUTO(gt_buffer) header = {0};
    gt_tar_add_header(&header, item->name, item->size);
    GT_TRY(gt_buffer_check(&header, error));
    const span top = overlap(frame, at->start, header.size);
    if (top.size)
        memcpy(top.bytes, header.data + (top.start - at->start), top.size);
    const span padding = overlap(frame, at->data + item->size, gt_tar_padding(item->size));
    memset(padding.bytes, 0, padding.size);

    /* An empty item belongs to the frame in which its header starts. */
    const span part = overlap(frame, at->data, item->size);
    if (item->size ? part.size == 0 : at->start < frame.start)
        return GT_OK;
    GT_TRY(read_part(item, own, part.size ? part.start - at->data : 0, part, error));
    return part.size < item->size ? GT_OK
                                  : gt_item_add_to_batch(item, part.bytes, &own->batch, error);
}

static gt_status compress(lane *own, span frame, gt_error *error)
{
    if (!own->compressor) {
        own->compressor = ZSTD_createCCtx();
        if (!own->compressor)
            return gt_fail_memory(error);
        (void)ZSTD_CCtx_setParameter(own->compressor, ZSTD_c_compressionLevel, GT_ZSTD_LEVEL);
        (void)ZSTD_CCtx_setParameter(own->compressor, ZSTD_c_checksumFlag, 1);
    }
    char *stored = frame.bytes + frame.size;
    const size_t size = ZSTD_compress2(own->compressor, stored, ZSTD_compressBound(frame.size),
                                       frame.bytes, frame.size);
    own->result = (gt_str){stored, size};
    return ZSTD_isError(size) ? gt_fail_memory(error)
                              : GT_OK; /* it has room, so nothing else fails */
}

static gt_status make_frame(gt_worker *worker, size_t job, void *shared)
{
    const writer *self = shared;
    lane *own = &self->lanes[worker->number];
    const span frame = frame_of(self, worker, job);
    const uint64_t end = frame.start + frame.size;
    for (size_t i = item_at(self, frame.start);
         i < self->plan->count && self->places[i].start < end; i++)
        GT_TRY(fill_item(self, own, frame, i, worker->task.error));
    gt_hash_batch_finish(&own->batch);
    if (!self->plan->is_head) {
        const span trailer = overlap(frame, self->size - GT_TAR_TRAILER, GT_TAR_TRAILER);
        memset(trailer.bytes, 0, trailer.size);
    }
    own->result = (gt_str){frame.bytes, frame.size};
    if (self->plan->compress)
        GT_TRY(compress(own, frame, worker->task.error));
    return gt_worker_advance(worker, frame.size);
}

static gt_status hash_if_crossing(writer *self, span frame, size_t index, gt_error *error)
{
    gt_item *item = &self->plan->items[index];
    const uint64_t data = self->places[index].data;
    const span part = overlap(frame, data, item->size);
    if (part.size == 0 || part.size == item->size)
        return GT_OK;
    if (part.start == data)
        gt_hasher_begin(&self->crossing);
    gt_hasher_add(&self->crossing, part.bytes, part.size);
    if (part.start + part.size < data + item->size)
        return GT_OK;
    const gt_hash digest = gt_hasher_end(&self->crossing);
    return gt_item_set_digest(item, &digest, error);
}

static gt_status append_frame(gt_worker *worker, size_t job, void *shared)
{
    writer *self = shared;
    gt_error *error = worker->task.error;
    const span frame = frame_of(self, worker, job);
    const size_t first = item_at(self, frame.start),
                 last = item_at(self, frame.start + frame.size - 1);
    if (self->plan->count)
        GT_TRY(hash_if_crossing(self, frame, first, error));
    if (last != first)
        GT_TRY(hash_if_crossing(self, frame, last, error));
    const gt_str result = self->lanes[worker->number].result;
    return gt_output_append(self->output, result.data, result.size, error);
}

static gt_status place_items(writer *self, gt_error *error)
{
    GT_AUTO(gt_buffer) header = {0};
    for (size_t i = 0; i < self->plan->count; i++) {
        const gt_item *item = &self->plan->items[i];
        header.size = 0;
        gt_tar_add_header(&header, item->name, item->size);
        self->places[i] = (place){self->size, self->size + header.size};
        self->size += header.size + item->size + gt_tar_padding(item->size);
    }
    self->size += self->plan->is_head ? 0 : GT_TAR_TRAILER;
    return gt_buffer_check(&header, error);
}

gt_status gt_tar_write_part(const gt_task *task, const gt_tar_part_plan *plan, gt_output *output,
                            uint64_t *tar_size)
{
    GT_AUTO(writer) self = {plan, output, .lane_count = task->context.threads};
    self.places = GT_NEW_ARRAY(task->arena, place, plan->count);
    self.lanes = GT_NEW_ARRAY(task->arena, lane, self.lane_count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(place_items(&self, task->error));
    *tar_size += self.size;
    if (self.size == 0)
        return GT_OK;

    self.frame_size =
        plan->is_head && plan->compress ? self.size : GT_MIN(self.size, (uint64_t)GT_FRAME_SIZE);
    const size_t scratch_size =
        self.frame_size + (plan->compress ? ZSTD_compressBound(self.frame_size) : 0);
    return gt_run_parallel(task, &(gt_work){(self.size - 1) / self.frame_size + 1, make_frame,
                                            &self, scratch_size, plan->is_head ? NULL : "packing",
                                            self.size, append_frame});
}
