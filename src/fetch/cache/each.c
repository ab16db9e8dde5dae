/* Downloads side by side. They mostly wait, so their number does not follow that of the cores. */
#include <stdatomic.h>

#include "base/buffer.h"
#include "base/pool.h"
#include "fetch/cache/fetcher.h"

enum {
    LANES = 6,
    WATCH_MILLIS = 5
};

typedef struct batch {
    const gt_fetcher *fetcher;
    gt_fetch_job run;
    void *shared;
    struct job *jobs;
    size_t count;
    atomic_size_t next, running;
    _Atomic uint64_t done, total;
    atomic_bool failed, cancelled;
} batch;

typedef struct job {
    batch *batch;
    bool on_calling_thread;
    gt_arena *arena;
    gt_buffer warnings;   /* of gt_diagnostic */
    uint64_t done, total; /* of its latest transfer */
    gt_status status;
    gt_error error;
} job;

/* Calling thread only. */
static void report(batch *all)
{
    const gt_context *context = &all->fetcher->task->context;
    if (context->progress && all->done)
        context->progress(context->user, "downloading", all->done, all->total);
    if (context->cancelled && context->cancelled(context->user))
        all->cancelled = true;
}

static void on_progress(void *user, const char *stage, uint64_t done, uint64_t total)
{
    (void)stage;
    job *self = user;
    if (done < self->done) /* another transfer has begun, which adds to the earlier ones */
        self->done = self->total = 0;
    total = GT_MAX(GT_MAX(total, done), self->total);
    self->batch->total += total - self->total;
    self->batch->done += done - self->done;
    self->done = done;
    self->total = total;
}

static bool on_cancelled(void *user)
{
    const job *self = user;
    if (self->on_calling_thread)
        report(self->batch);
    return self->batch->cancelled;
}

static void on_diagnostic(void *user, const gt_diagnostic *diagnostic)
{
    job *self = user;
    const gt_diagnostic kept = gt_diagnostic_copy(self->arena, diagnostic);
    gt_buffer_add(&self->warnings, &kept, sizeof kept);
}

static gt_status run_job(batch *all, size_t number, bool on_calling_thread)
{
    job *self = &all->jobs[number];
    *self = (job){all, on_calling_thread, gt_arena_new()};
    GT_TRY(gt_arena_check(self->arena, &self->error));
    gt_task task = {all->fetcher->task->context, self->arena, &self->error};
    task.context.diagnose = on_diagnostic;
    task.context.progress = on_progress;
    task.context.cancelled = on_cancelled;
    task.context.user = self;
    gt_fetcher fetcher = *all->fetcher;
    fetcher.task = &task;
    GT_TRY(gt_check_cancelled(&task));
    GT_TRY(gt_task_end(&task, all->run(&fetcher, number, all->shared)));
    return gt_buffer_check(&self->warnings, &self->error);
}

/* Finding that out costs nothing, and the user wants to hear of all that the cache lacks. */
static bool is_missing_offline(const batch *all, gt_status status)
{
    return status == GT_ERR_NETWORK && all->fetcher->options.offline;
}

/* When no job is left, the calling thread still reports on those of the others. */
static gt_status run_lane(gt_worker *worker, size_t lane, void *shared)
{
    (void)lane;
    batch *all = shared;
    all->running++;
    while (!all->failed) {
        const size_t number = all->next++;
        if (number >= all->count)
            break;
        const gt_status status = run_job(all, number, worker->number == 0);
        all->jobs[number].status = status;
        if (status != GT_OK && !is_missing_offline(all, status))
            all->failed = true;
    }
    all->running--;
    while (worker->number == 0 && all->running) {
        report(all);
        gt_os_await_input(-1, WATCH_MILLIS);
    }
    return GT_OK;
}

static gt_status gather(const gt_task *task, job *finished, gt_status so_far)
{
    const gt_diagnostic *warnings = GT_BUFFER_ITEMS(&finished->warnings, gt_diagnostic);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&finished->warnings, gt_diagnostic); i++)
        gt_diagnose(task, &warnings[i]);
    gt_buffer_release(&finished->warnings);
    gt_arena_absorb(task->arena, finished->arena);
    if (so_far != GT_OK && is_missing_offline(finished->batch, finished->status))
        gt_warn(task, "CACHE_MISSING", *finished->error.file ? finished->error.file : NULL,
                finished->error.line, "%s", finished->error.message);
    if (so_far != GT_OK)
        return so_far;
    if (finished->status != GT_OK && task->error)
        *task->error = finished->error;
    return finished->status;
}

gt_status gt_fetch_each(const gt_fetcher *fetcher, size_t count, gt_fetch_job run, void *shared)
{
    if (count == 0)
        return GT_OK;
    gt_task task = *fetcher->task;
    GT_TRY(gt_arena_check(task.arena, task.error));
    GT_AUTO_FREE job *jobs = calloc(count, sizeof *jobs);
    if (!jobs)
        return gt_fail_memory(task.error);

    batch all = {fetcher, run, shared, jobs, count};
    task.context.threads = LANES;
    const gt_work lanes = {GT_MIN(count, (size_t)LANES), run_lane, &all};
    gt_status status = gt_run_parallel(&task, &lanes);
    for (size_t i = 0; i < count; i++)
        status = gather(&task, &jobs[i], status);
    return status;
}
