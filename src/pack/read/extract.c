/* Unpacks a pack on all cores, into a staged tree that is moved into place at the end. */
#include "base/buffer.h"
#include "base/io/stage.h"
#include "base/pool.h"
#include "pack/read/pack.h"

/* Large enough that a compressed container decodes little twice. */
enum {
    JOB_BYTES = 8 << 20,
    BYTES_PER_FILE = 16 << 10
};

typedef struct extraction {
    const gt_archive *archive;
    const gt_stage *stage;
    const size_t *job_starts; /* positions in the container's order, and then its end */
} extraction;

static gt_status extract_entry(gt_worker *worker, const extraction *self, gt_cursor *cursor,
                               const gt_archive_entry *entry)
{
    gt_error *error = worker->task.error;
    GT_AUTO(gt_staged_file) copy = {0};
    GT_TRY(gt_staged_file_open(worker, self->stage, entry->info.name, &copy));
    GT_TRY(gt_archive_stream(self->archive, cursor, entry, gt_staged_file_append, &copy, error));
    return gt_staged_file_close(&copy, error);
}

static gt_status run_job(gt_worker *worker, size_t job, void *shared)
{
    const extraction *self = shared;
    GT_AUTO(gt_cursor) cursor = {0};
    for (size_t i = self->job_starts[job]; i < self->job_starts[job + 1]; i++)
        GT_TRY(extract_entry(worker, self, &cursor, &self->archive->entries[i]));
    return GT_OK;
}

static void plan_jobs(const gt_archive *archive, gt_buffer *starts)
{
    uint64_t cost = JOB_BYTES;
    for (size_t i = 0; i < archive->count; i++) {
        if (cost >= JOB_BYTES && (i == 0 || !archive->sequential)) {
            gt_buffer_add(starts, &i, sizeof i);
            cost = 0;
        }
        cost += archive->entries[i].info.size + BYTES_PER_FILE;
    }
    gt_buffer_add(starts, &archive->count, sizeof archive->count);
}

static gt_status extract(const gt_task *task, const gt_archive *archive, const char *directory,
                         bool force)
{
    GT_AUTO(gt_stage) stage = {0};
    GT_TRY(gt_stage_open(task, directory, &stage));
    for (size_t i = 0; i < archive->count; i++)
        GT_TRY(gt_stage_make_parents(task, &stage, archive->by_name[i]->info.name));

    GT_AUTO(gt_buffer) starts = {0};
    plan_jobs(archive, &starts);
    GT_TRY(gt_buffer_check(&starts, task->error));
    extraction self = {archive, &stage, GT_BUFFER_ITEMS(&starts, size_t)};
    GT_TRY(gt_run_parallel(task, &(gt_work){GT_BUFFER_COUNT(&starts, size_t) - 1, run_job, &self, 0,
                                            "extracting", archive->unpacked_size}));
    return gt_stage_merge(task, &stage, force);
}

gt_status gt_pack_extract(const gt_pack *pack, const char *directory,
                          const gt_extract_options *given, gt_error *error)
{
    gt_extract_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, arena, error));
    return gt_task_end(&task, extract(&task, &pack->archive, directory, options.force));
}
