/* Compresses the planned blocks on all cores. A block's place depends on the sizes of all before
 * it, so the work goes in rounds: while one round is compressed, the one before it is written. */
#include "archive/squashfs/squashfs_writer.h"
#include "base/pool.h"

enum {
    BLOCKS_PER_THREAD = 16,
    LONGEST_ROUND = 256
};

typedef struct packer {
    gt_sqfs_plan *plan;
    gt_sqfs_method method;
    gt_output *output;
    sqfs_compressor_t **compressors; /* one for each thread, made at its first block */
    unsigned thread_count;
    unsigned char *slots; /* room for the blocks of two rounds */
    size_t slot_count;
    size_t written, round_start; /* block numbers */
} packer;

static void packer_release(packer *self)
{
    for (unsigned i = 0; self->compressors && i < self->thread_count; i++)
        sqfs_destroy(self->compressors[i]);
    free(self->slots);
}

static unsigned char *slot_of(const packer *self, size_t block)
{
    return self->slots + block % self->slot_count * GT_SQFS_BLOCK_SIZE;
}

static gt_status read_block(const gt_sqfs_plan *plan, size_t number, unsigned char *bytes,
                            gt_error *error)
{
    const gt_sqfs_block *block = &plan->blocks[number];
    const gt_sqfs_placed *file = &plan->files[block->file];
    if (number < plan->first_fragment)
        return gt_item_read(file->item, (uint64_t)(number - file->block) * GT_SQFS_BLOCK_SIZE,
                            bytes, block->size, error);
    for (uint64_t done = 0; done < block->size; file++) {
        if (!gt_sqfs_is_small(file->item))
            continue;
        GT_TRY(gt_item_read(file->item, 0, bytes + done, file->item->size, error));
        done += file->item->size;
    }
    return GT_OK;
}

static gt_status compress_block(gt_worker *worker, const packer *self, size_t number)
{
    gt_error *error = worker->task.error;
    sqfs_compressor_t **compressor = &self->compressors[worker->number];
    if (!*compressor)
        *compressor = gt_sqfs_compressor_new(self->method);
    if (!*compressor)
        return gt_fail_memory(error);

    gt_sqfs_block *block = &self->plan->blocks[number];
    unsigned char *slot = slot_of(self, number);
    GT_TRY(read_block(self->plan, number, worker->scratch, error));
    const sqfs_s32 size =
        (*compressor)->do_block(*compressor, worker->scratch, block->size, slot, block->size);
    if (size < 0)
        return gt_fail_memory(error);
    if (size == 0)
        memcpy(slot, worker->scratch, block->size);
    block->word = size ? (uint32_t)size : block->size | GT_SQFS_STORED;
    return GT_OK;
}

static gt_status write_last_round(packer *self, gt_error *error)
{
    for (; self->written < self->round_start; self->written++) {
        gt_sqfs_block *block = &self->plan->blocks[self->written];
        block->start = self->output->size;
        GT_TRY(gt_output_append(self->output, slot_of(self, self->written),
                                block->word & ~GT_SQFS_STORED, error));
    }
    return GT_OK;
}

static gt_status run_job(gt_worker *worker, size_t job, void *shared)
{
    packer *self = shared;
    return job == 0 ? write_last_round(self, worker->task.error)
                    : compress_block(worker, self, self->round_start + job - 1);
}

gt_status gt_sqfs_write_blocks(const gt_task *task, gt_sqfs_plan *plan, gt_sqfs_method method,
                               gt_output *output)
{
    if (plan->block_count == 0)
        return GT_OK;
    GT_AUTO(packer) self = {plan, method, output, .thread_count = task->context.threads};
    const size_t round = GT_MIN((size_t)self.thread_count * BLOCKS_PER_THREAD, LONGEST_ROUND);
    self.compressors = GT_NEW_ARRAY(task->arena, sqfs_compressor_t *, self.thread_count);
    self.slot_count = GT_MIN(2 * round, plan->block_count);
    self.slots = malloc(self.slot_count * GT_SQFS_BLOCK_SIZE);
    if (!self.compressors || !self.slots)
        return gt_fail_memory(task->error);

    for (uint64_t done = 0; self.round_start < plan->block_count;) {
        const size_t count = GT_MIN(round, plan->block_count - self.round_start);
        GT_TRY(gt_run_parallel(task, &(gt_work){1 + count, run_job, &self, GT_SQFS_BLOCK_SIZE}));
        for (size_t i = 0; i < count; i++)
            done += plan->blocks[self.round_start++].size;
        GT_TRY(gt_progress(task, "compressing", done, plan->planned_size));
    }
    return write_last_round(&self, task->error);
}
