/* The thread pool: workers draw job numbers from one counter. */
#include "base/pool.h"

#include "base/os/thread.h"
#include <pthread.h>
#include <stdatomic.h>

enum {
    CACHE_LINE = 64,
    BYTES_WORTH_A_THREAD = 384 << 10
};

typedef struct gt_pool {
    const gt_task *task;
    const gt_work *work;
    atomic_size_t next_job;
    _Atomic uint64_t done;
    atomic_bool failed;
    atomic_bool cancelled;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t turn;          /* the job that may run `in_turn` */
    size_t first_failure; /* no turn after this job's will come */
} gt_pool;

typedef struct member {
    gt_worker worker;
    pthread_t thread;
    gt_status status;
    size_t last_job;
    gt_error error;
} member;

gt_status gt_worker_advance(gt_worker *worker, uint64_t bytes)
{
    gt_pool *pool = worker->pool;
    const uint64_t done = atomic_fetch_add(&pool->done, bytes) + bytes;
    if (worker->number == 0) {
        const gt_work *work = pool->work;
        if ((work->stage ? gt_progress(pool->task, work->stage, done, work->total)
                         : gt_check_cancelled(pool->task)) != GT_OK)
            atomic_store(&pool->cancelled, true);
    }
    if (atomic_load(&pool->cancelled))
        return gt_fail(worker->task.error, GT_ERR_CANCELLED, "cancelled");
    return GT_OK;
}

static gt_status take_turn(gt_worker *worker, size_t job)
{
    gt_pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    while (pool->turn != job && job < pool->first_failure)
        pthread_cond_wait(&pool->changed, &pool->lock);
    const bool is_due = pool->turn == job;
    pthread_mutex_unlock(&pool->lock);
    if (!is_due)
        return GT_OK; /* an earlier job has the error to report */

    GT_TRY(gt_task_end(&worker->task, pool->work->in_turn(worker, job, pool->work->shared)));
    pthread_mutex_lock(&pool->lock);
    pool->turn++;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    return GT_OK;
}

static void announce_failure(gt_pool *pool, size_t job)
{
    atomic_store(&pool->failed, true);
    pthread_mutex_lock(&pool->lock);
    pool->first_failure = GT_MIN(pool->first_failure, job);
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

static gt_status run_jobs(member *self)
{
    gt_worker *worker = &self->worker;
    gt_pool *pool = worker->pool;
    const gt_work *work = pool->work;

    GT_OWNED(gt_arena) arena = gt_arena_new();
    char *scratch = gt_arena_bytes(arena, work->scratch_size + CACHE_LINE);
    if (!scratch)
        return gt_fail_memory(&self->error);
    worker->task.arena = arena;
    worker->scratch = (unsigned char *)scratch + (-(uintptr_t)scratch & (CACHE_LINE - 1));

    while (!atomic_load(&pool->failed)) {
        self->last_job = atomic_fetch_add(&pool->next_job, 1);
        if (self->last_job >= work->job_count)
            break;
        GT_TRY(gt_task_end(&worker->task, work->run(worker, self->last_job, work->shared)));
        if (work->in_turn)
            GT_TRY(take_turn(worker, self->last_job));
        GT_TRY(gt_worker_advance(worker, 0));
    }
    return GT_OK;
}

static void *run_member(void *argument)
{
    member *self = argument;
    self->status = run_jobs(self);
    if (self->status != GT_OK)
        announce_failure(self->worker.pool, self->last_job);
    return NULL;
}

static void prepare(member *self, gt_pool *pool, unsigned number)
{
    gt_task task = {.context = pool->task->context, .error = &self->error};
    task.context.diagnose = NULL;
    task.context.progress = NULL;
    task.context.cancelled = NULL;
    self->worker = (gt_worker){.task = task, .number = number, .pool = pool};
    self->last_job = 0;
}

/* Returns how many members there are, the caller included. A thread that cannot start only makes
 * the work slower. */
static unsigned start_threads(member *members, unsigned wanted, gt_pool *pool)
{
    prepare(&members[0], pool, 0);
    unsigned count = 1;
    for (; count < wanted; count++) {
        prepare(&members[count], pool, count);
        if (gt_thread_start(&members[count].thread, run_member, &members[count]) != 0)
            break;
    }
    return count;
}

static unsigned threads_for(const gt_task *task, const gt_work *work)
{
    uint64_t threads = GT_MIN(task->context.threads, work->job_count);
    if (work->total)
        threads = GT_MIN(threads, work->total / BYTES_WORTH_A_THREAD);
    return (unsigned)GT_MAX(threads, 1);
}

gt_status gt_run_parallel(const gt_task *task, const gt_work *work)
{
    if (work->job_count == 0)
        return GT_OK;
    const unsigned wanted = threads_for(task, work);
    GT_AUTO_FREE member *members = malloc(wanted * sizeof *members);
    if (!members)
        return gt_fail_memory(task->error);

    gt_pool pool = {.task = task,
                    .work = work,
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .changed = PTHREAD_COND_INITIALIZER,
                    .first_failure = SIZE_MAX};
    const unsigned count = start_threads(members, wanted, &pool);
    run_member(&members[0]);

    const member *first = NULL;
    for (unsigned i = 0; i < count; i++) {
        if (i > 0)
            pthread_join(members[i].thread, NULL);
        if (members[i].status != GT_OK && (!first || members[i].last_job < first->last_job))
            first = &members[i];
    }
    if (!first)
        return work->stage ? gt_progress(task, work->stage, work->total, work->total) : GT_OK;
    if (task->error)
        *task->error = first->error;
    return first->status;
}
