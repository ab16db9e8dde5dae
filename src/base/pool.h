/* Runs numbered jobs on all cores. Threads live only as long as the call. */
#ifndef GT_BASE_POOL_H
#define GT_BASE_POOL_H

#include "base/task.h"

/* A worker holds what one thread needs while it runs jobs. */
typedef struct gt_worker {
    /* This task has the caller's limits, the thread's own error and arena, and no callbacks. The
     * arena is freed when the work ends. */
    gt_task task;
    unsigned number;        /* below the context's `threads`; 0 is the calling thread */
    unsigned char *scratch; /* gt_work.scratch_size bytes, aligned to a cache line */
    struct gt_pool *pool;
} gt_worker;

typedef struct gt_work {
    size_t job_count;
    gt_status (*run)(gt_worker *worker, size_t job, void *shared);
    void *shared;
    size_t scratch_size;
    const char *stage; /* for progress reports; NULL for none */
    uint64_t total;    /* bytes in all jobs, if known; small work gets fewer threads */
    /* If this is set, it is called after `run` on the same thread, for one job at a time and in the
     * order of the jobs. */
    gt_status (*in_turn)(gt_worker *worker, size_t job, void *shared);
} gt_work;

/* Jobs start in order. After a failure no more start, and the error is that of the lowest job
 * that failed, so it does not depend on the number of threads. */
gt_status gt_run_parallel(const gt_task *task, const gt_work *work);

/* Counts bytes as done. Fails when the job should give up, because the caller has cancelled. */
gt_status gt_worker_advance(gt_worker *worker, uint64_t bytes);

#endif
