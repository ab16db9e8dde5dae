/* Starts threads for jobs, and collects them on the event loop. */
#include "serve/http/jobs.h"

#include <errno.h>
#include <string.h>

#include "base/os/descriptor.h"
#include "base/os/thread.h"

/* Few enough that their reports always fit the pipe. */
enum {
    MOST_RUNNING = 32
};

static void report(gt_job *job)
{
    const int fd = job->jobs->pipe[1];
    while (gt_os_write(fd, &job, sizeof(gt_job *)) < 0 && errno == EINTR)
        continue;
}

static void *run_job(void *argument)
{
    gt_job *job = argument;
    job->status = job->run(job);
    report(job);
    return NULL;
}

static void start_waiting(gt_jobs *jobs)
{
    while (jobs->running < MOST_RUNNING && !STAILQ_EMPTY(&jobs->waiting)) {
        gt_job *job = STAILQ_FIRST(&jobs->waiting);
        STAILQ_REMOVE_HEAD(&jobs->waiting, link);
        jobs->running++;
        const int failure = jobs->closing ? ECANCELED : gt_thread_start(&job->thread, run_job, job);
        job->has_thread = failure == 0;
        if (failure) {
            job->status =
                gt_fail(&job->error, GT_ERR_IO, "cannot start a thread: %s", strerror(failure));
            report(job);
        }
    }
}

static void collect(evutil_socket_t fd, short events, void *argument)
{
    (void)events;
    gt_jobs *jobs = argument;
    gt_job *job;
    if (gt_os_read(fd, &job, sizeof(gt_job *)) != sizeof(gt_job *))
        return;
    if (job->has_thread)
        pthread_join(job->thread, NULL);
    jobs->running--;
    job->finish(job);
    start_waiting(jobs);
}

gt_status gt_jobs_open(gt_jobs *jobs, struct event_base *loop, gt_error *error)
{
    STAILQ_INIT(&jobs->waiting);
    if (!gt_os_open_pipe(jobs->pipe))
        return gt_fail(error, GT_ERR_IO, "cannot make a pipe: %s", strerror(errno));
    jobs->reports = gt_ev.event_new(loop, jobs->pipe[0], EV_READ | EV_PERSIST, collect, jobs);
    if (!jobs->reports) {
        gt_os_close(jobs->pipe[0]);
        gt_os_close(jobs->pipe[1]);
    }
    return jobs->reports && gt_ev.event_add(jobs->reports, NULL) == 0 ? GT_OK
                                                                      : gt_fail_memory(error);
}

void gt_jobs_add(gt_jobs *jobs, gt_job *job)
{
    job->jobs = jobs;
    STAILQ_INSERT_TAIL(&jobs->waiting, job, link);
    start_waiting(jobs);
}

void gt_jobs_release(gt_jobs *jobs)
{
    if (!jobs->reports)
        return;
    jobs->closing = true;
    while (jobs->running)
        collect(jobs->pipe[0], EV_READ, jobs);
    gt_ev.event_free(jobs->reports);
    gt_os_close(jobs->pipe[0]);
    gt_os_close(jobs->pipe[1]);
}
