/* The one pass over a ZIP's bytes, on all cores. A job is a run of small entries, which one system
 * call reads, or one piece of a large stored entry. */
#include "archive/zip/zip_format.h"
#include "base/buffer.h"
#include "base/pool.h"
#include "crypto/hash_batch.h"

typedef struct job {
    const gt_zip_record *first;
    size_t count; /* of records in a run; 0 for a piece */
    uint64_t piece;
} job;

typedef struct scan {
    const gt_input *input;
    const job *jobs;
    gt_zip_sums sums;
} scan;

static void check_crc(const gt_zip_record *record, uint32_t crc)
{
    if (crc != record->fields.crc)
        record->entry->damage = "does not match its CRC-32";
}

static void settle(const gt_zip_record *record, gt_hash digest, uint32_t crc)
{
    memcpy(record->entry->info.digest, digest.bytes, sizeof digest.bytes);
    check_crc(record, crc);
}

typedef struct summer {
    gt_worker *worker;
    gt_hasher hasher;
    uint32_t crc;
} summer;

static gt_status add_to_sums(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    summer *sums = user;
    gt_hasher_add(&sums->hasher, bytes, size);
    sums->crc = gt_crc32(sums->crc, bytes, size);
    return gt_worker_advance(sums->worker, size);
}

static gt_status scan_deflated(gt_worker *worker, const gt_input *input,
                               const gt_zip_record *record)
{
    summer sums = {.worker = worker};
    gt_hasher_begin(&sums.hasher);
    const gt_status status =
        gt_zip_stream(input, record->entry, add_to_sums, &sums, worker->task.error);
    if (status == GT_OK)
        settle(record, gt_hasher_end(&sums.hasher), sums.crc);
    if (status != GT_ERR_DAMAGED)
        return status;
    record->entry->damage = "does not inflate to its declared size";
    return GT_OK; /* go on, so that the report names every entry at fault */
}

static gt_status scan_run(gt_worker *worker, const gt_input *input, const job *run)
{
    gt_error *error = worker->task.error;
    gt_window window = {input, worker->scratch, GT_PIECE_SIZE,
                        .end = run->first[run->count - 1].end};
    gt_hash_batch batch = {0}; /* a run of several is read once, so its bytes stay in place */
    uint64_t stored = 0;
    for (const gt_zip_record *record = run->first; record < run->first + run->count; record++) {
        GT_TRY(gt_zip_check_local(&window, record, error));
        if (!record->entry)
            continue;
        if (record->fields.method == GT_ZIP_DEFLATED) {
            GT_TRY(scan_deflated(worker, input, record));
            continue;
        }
        const unsigned char *data;
        const size_t size = record->fields.size;
        GT_TRY(gt_window_get(&window, record->entry->offset, size, &data, error));
        check_crc(record, gt_crc32(0, data, size));
        gt_hash_batch_add(&batch, (gt_str){(const char *)data, size}, record->entry->info.digest);
        stored += size;
    }
    gt_hash_batch_finish(&batch);
    return gt_worker_advance(worker, stored);
}

static gt_status run_job(gt_worker *worker, size_t number, void *shared)
{
    const scan *self = shared;
    const job *todo = &self->jobs[number];
    if (todo->count)
        return scan_run(worker, self->input, todo);

    const gt_archive_entry *entry = todo->first->entry;
    const size_t size = gt_piece_size(entry->info.size, todo->piece);
    GT_TRY(gt_input_read(self->input, worker->scratch, size,
                         entry->offset + todo->piece * GT_PIECE_SIZE, worker->task.error));
    gt_zip_sums_add(&self->sums, number, (gt_str){(const char *)worker->scratch, size},
                    todo->piece);
    return gt_worker_advance(worker, size);
}

static bool needs_pieces(const gt_zip_record *record)
{
    return record->entry && record->fields.method == GT_ZIP_STORED &&
           record->fields.size > GT_PIECE_SIZE;
}

static gt_status plan_jobs(const gt_task *task, const gt_input *input,
                           const gt_zip_directory *directory, gt_buffer *jobs)
{
    GT_AUTO_FREE unsigned char *buffer = malloc(GT_PIECE_SIZE);
    if (!buffer)
        return gt_fail_memory(task->error);
    gt_window headers = {.input = input, .buffer = buffer, .capacity = GT_PIECE_SIZE};

    job *run = NULL;
    for (size_t i = 0; i < directory->count; i++) {
        const gt_zip_record *record = &directory->records[i];
        if (needs_pieces(record)) {
            GT_TRY(gt_zip_check_local(&headers, record, task->error));
            for (uint64_t piece = 0; piece < gt_piece_count(record->fields.size); piece++)
                gt_buffer_add(jobs, &(job){record, 0, piece}, sizeof(job));
            run = NULL;
        } else if (run && record->end - run->first->start <= GT_PIECE_SIZE) {
            run->count++;
        } else if ((run = GT_BUFFER_PUSH(jobs, job))) {
            *run = (job){record, 1, 0};
        }
    }
    return gt_buffer_check(jobs, task->error);
}

gt_status gt_zip_scan(const gt_task *task, const gt_archive *archive,
                      const gt_zip_directory *directory)
{
    GT_AUTO(gt_buffer) jobs = {0};
    GT_TRY(plan_jobs(task, &archive->input, directory, &jobs));
    const size_t count = GT_BUFFER_COUNT(&jobs, job);
    scan self = {.input = &archive->input, .jobs = GT_BUFFER_ITEMS(&jobs, job)};
    GT_TRY(gt_zip_sums_make(task, count, &self.sums));
    GT_TRY(gt_run_parallel(task, &(gt_work){count, run_job, &self, GT_PIECE_SIZE, "verifying",
                                            archive->unpacked_size}));

    for (size_t i = 0; i < count; i++) {
        const job *done = &self.jobs[i];
        if (done->count == 0 && done->piece == 0) {
            uint32_t crc;
            const gt_hash digest = gt_zip_sums_join(&self.sums, i, done->first->fields.size, &crc);
            settle(done->first, digest, crc);
        }
    }
    return GT_OK;
}
