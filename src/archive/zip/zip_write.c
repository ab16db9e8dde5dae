/* Writes a ZIP on all cores. Stored entries have their offsets before any is read, so each job
 * reads, hashes and writes its own part: a run of small entries, or one piece of a large one. */
#include "archive/zip/zip_layout.h"
#include "base/buffer.h"
#include "base/pool.h"

typedef struct job {
    gt_zip_slot *first;
    size_t count; /* of slots in a run; 0 for a piece */
    uint64_t piece;
} job;

typedef struct writer {
    const gt_output *output;
    gt_zip_slot *slots;
    size_t count;
    uint64_t end; /* of the last entry */
    const job *jobs;
    gt_zip_sums sums;
} writer;

static uint64_t end_of(const gt_zip_slot *slot)
{
    return slot->data + slot->item->size;
}

static gt_status write_header(const writer *self, const gt_zip_slot *slot, gt_error *error)
{
    const size_t size = slot->data - slot->start;
    GT_AUTO_FREE unsigned char *header = malloc(size);
    if (!header)
        return gt_fail_memory(error);
    gt_zip_put_local(header, slot);
    return gt_output_write_at(self->output, header, size, slot->start, error);
}

static gt_status fill_slot(gt_zip_slot *slot, gt_cursor *cursor, gt_hash_batch *batch,
                           unsigned char *header, gt_error *error)
{
    gt_item *item = slot->item;
    unsigned char *data = header + (slot->data - slot->start);
    if (item->origin == GT_ITEM_ENTRY) {
        GT_TRY(
            gt_archive_copy(item->from.copy.archive, cursor, item->from.copy.entry, data, error));
    } else {
        GT_TRY(gt_item_read(item, 0, data, item->size, error));
        GT_TRY(gt_item_add_to_batch(item, data, batch, error));
    }
    slot->crc = gt_crc32(0, data, item->size);
    gt_zip_put_local(header, slot);
    return GT_OK;
}

static gt_status write_run(gt_worker *worker, const writer *self, const job *run)
{
    GT_AUTO(gt_cursor) cursor = {0};
    gt_hash_batch batch = {0};
    const uint64_t start = run->first->start;
    for (gt_zip_slot *slot = run->first; slot < run->first + run->count; slot++)
        GT_TRY(fill_slot(slot, &cursor, &batch, worker->scratch + (slot->start - start),
                         worker->task.error));
    gt_hash_batch_finish(&batch);
    const size_t size = end_of(&run->first[run->count - 1]) - start;
    GT_TRY(gt_output_write_at(self->output, worker->scratch, size, start, worker->task.error));
    return gt_worker_advance(worker, size);
}

typedef struct copier {
    gt_worker *worker;
    const gt_output *output;
    gt_zip_slot *slot;
    uint64_t offset;
} copier;

static gt_status copy_part(void *user, const void *bytes, size_t size, gt_error *error)
{
    copier *copy = user;
    copy->slot->crc = gt_crc32(copy->slot->crc, bytes, size);
    GT_TRY(gt_output_write_at(copy->output, bytes, size, copy->offset, error));
    copy->offset += size;
    return gt_worker_advance(copy->worker, size);
}

/* Another archive's entry may be compressed, so it is copied in one job from start to end. */
static gt_status copy_large_entry(gt_worker *worker, const writer *self, gt_zip_slot *slot)
{
    const gt_item *item = slot->item;
    copier copy = {worker, self->output, slot, slot->data};
    GT_TRY(gt_archive_stream(item->from.copy.archive, NULL, item->from.copy.entry, copy_part, &copy,
                             worker->task.error));
    return write_header(self, slot, worker->task.error);
}

static gt_status run_job(gt_worker *worker, size_t number, void *shared)
{
    const writer *self = shared;
    const job *todo = &self->jobs[number];
    const gt_item *item = todo->first->item;
    if (todo->count)
        return write_run(worker, self, todo);
    if (item->origin == GT_ITEM_ENTRY)
        return copy_large_entry(worker, self, todo->first);

    gt_error *error = worker->task.error;
    const uint64_t offset = todo->piece * GT_PIECE_SIZE;
    const size_t size = gt_piece_size(item->size, todo->piece);
    GT_TRY(gt_item_read(item, offset, worker->scratch, size, error));
    gt_zip_sums_add(&self->sums, number, (gt_str){(const char *)worker->scratch, size},
                    todo->piece);
    GT_TRY(
        gt_output_write_at(self->output, worker->scratch, size, todo->first->data + offset, error));
    return gt_worker_advance(worker, size);
}

/* Returns the number of bytes in the jobs. */
static uint64_t plan_jobs(const writer *self, bool later, gt_buffer *jobs)
{
    uint64_t total = 0;
    job *run = NULL;
    for (gt_zip_slot *slot = self->slots; slot < self->slots + self->count; slot++) {
        const gt_item *item = slot->item;
        if ((item->origin == GT_ITEM_LATER) != later) {
            run = NULL;
            continue;
        }
        total += end_of(slot) - slot->start;
        if (item->size > GT_PIECE_SIZE) {
            const uint64_t count = item->origin == GT_ITEM_ENTRY ? 1 : gt_piece_count(item->size);
            for (uint64_t piece = 0; piece < count; piece++)
                gt_buffer_add(jobs, &(job){slot, 0, piece}, sizeof(job));
            run = NULL;
        } else if (run && end_of(slot) - run->first->start <= GT_PIECE_SIZE) {
            run->count++;
        } else if ((run = GT_BUFFER_PUSH(jobs, job))) {
            *run = (job){slot, 1, 0};
        }
    }
    return total;
}

static gt_status join_pieces(const writer *self, size_t first_job, gt_error *error)
{
    gt_zip_slot *slot = self->jobs[first_job].first;
    const gt_hash digest = gt_zip_sums_join(&self->sums, first_job, slot->item->size, &slot->crc);
    GT_TRY(gt_item_set_digest(slot->item, &digest, error));
    return write_header(self, slot, error);
}

/* Writes either the GT_ITEM_LATER items or all the others. */
static gt_status write_pass(const gt_task *task, writer *self, bool later)
{
    GT_AUTO(gt_buffer) jobs = {0};
    const uint64_t total = plan_jobs(self, later, &jobs);
    GT_TRY(gt_buffer_check(&jobs, task->error));
    const size_t count = GT_BUFFER_COUNT(&jobs, job);
    self->jobs = GT_BUFFER_ITEMS(&jobs, job);
    GT_TRY(gt_zip_sums_make(task, count, &self->sums));
    GT_TRY(gt_run_parallel(task,
                           &(gt_work){count, run_job, self, GT_PIECE_SIZE + GT_ZIP_LARGEST_HEADER,
                                      later ? NULL : "packing", total}));

    for (size_t i = 0; i < count; i++) {
        const job *done = &self->jobs[i];
        if (done->count == 0 && done->piece == 0 && done->first->item->origin != GT_ITEM_ENTRY)
            GT_TRY(join_pieces(self, i, task->error));
    }
    return GT_OK;
}

static const char *name_of_item(const void *items, size_t position)
{
    return ((gt_item *const *)items)[position]->name;
}

static gt_status place_items(const gt_task *task, gt_item *const *items, writer *self)
{
    GT_TRY(gt_zip_check_names_to_write(task, &(gt_names){items, self->count, name_of_item}));
    self->slots = GT_NEW_ARRAY(task->arena, gt_zip_slot, self->count);
    if (!self->slots)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < self->count; i++) {
        self->slots[i] =
            (gt_zip_slot){items[i], self->end, self->end + gt_zip_local_size(items[i]), 0};
        self->end = end_of(&self->slots[i]);
    }
    return GT_OK;
}

gt_status gt_zip_write(const gt_task *task, gt_item *const *items, size_t count,
                       const gt_completion *completion, const gt_output *output)
{
    writer self = {.output = output, .count = count};
    GT_TRY(place_items(task, items, &self));
    /* Growing the file first only gains speed. A full disk still shows at the writes. */
    (void)gt_os_grow(output->fd, self.end);

    GT_TRY(write_pass(task, &self, false));
    if (completion) {
        GT_TRY(completion->run(task, completion->user));
        GT_TRY(write_pass(task, &self, true));
    }
    return gt_zip_write_directory(self.slots, count, self.end, output, task->error);
}
