/* The thread pool: each job once, one error whatever the threads, and cancelling. */
#include <stdatomic.h>

#include "base/pool.h"
#include "documents.h"

enum {
    JOBS = 500
};

static gt_status count_run(gt_worker *worker, size_t job, void *shared)
{
    atomic_fetch_add((atomic_int *)shared + job, 1);
    memset(worker->scratch, 1, 100);
    return (uintptr_t)worker->scratch % 64 ? gt_fail(worker->task.error, GT_ERR_IO, "unaligned")
                                           : GT_OK;
}

TEST(each_job_runs_once)
{
    for (unsigned threads = 1; threads <= 8; threads *= 2) {
        atomic_int runs[JOBS] = {0};
        test_task.context.threads = threads;
        assert_ok(gt_run_parallel(&test_task, &(gt_work){JOBS, count_run, runs, 100}));
        for (size_t job = 0; job < JOBS; job++)
            assert_int_equal(runs[job], 1);
    }
}

static gt_status fail_late(gt_worker *worker, size_t job, void *shared)
{
    (void)shared;
    return job < 77 ? GT_OK : gt_fail(worker->task.error, GT_ERR_DAMAGED, "job %zu.", job);
}

TEST(the_lowest_failure_is_the_error)
{
    for (unsigned round = 0; round < 40; round++) {
        test_task.context.threads = 1 + round % 4;
        assert_fails(gt_run_parallel(&test_task, &(gt_work){JOBS, fail_late}), GT_ERR_DAMAGED, 0,
                     "job 77.");
    }
}

static bool always(void *user)
{
    (void)user;
    return true;
}

TEST(cancelling_stops_the_work)
{
    atomic_int runs[JOBS] = {0};
    test_task.context.threads = 1;
    test_task.context.cancelled = always;
    assert_int_equal(gt_run_parallel(&test_task, &(gt_work){JOBS, count_run, runs, 100}),
                     GT_ERR_CANCELLED);
    assert_int_equal(runs[1], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(each_job_runs_once),
        TASK_TEST(the_lowest_failure_is_the_error),
        TASK_TEST(cancelling_stops_the_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
