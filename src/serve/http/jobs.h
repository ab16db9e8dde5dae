/* Runs work that would hold up the event loop. Each job has a thread to itself, so that a long one
 * delays no other, and reports through a pipe, so that nothing needs a lock. */
#ifndef GT_SERVE_HTTP_JOBS_H
#define GT_SERVE_HTTP_JOBS_H

#include <stdatomic.h>
#include <sys/queue.h>

#include "serve/http/libevent.h"

typedef struct gt_job gt_job;
struct gt_job {
    gt_status (*run)(gt_job *job); /* runs on the job's thread */
    void (*finish)(gt_job *job);   /* runs once on the loop's thread, and may free the job */
    gt_status status;
    gt_error error;
    struct gt_jobs *jobs;
    pthread_t thread;
    bool has_thread;
    STAILQ_ENTRY(gt_job) link;
};

/* A set of jobs starts as {0}. */
typedef struct gt_jobs {
    int pipe[2];
    struct event *reports; /* NULL unless it is open */
    unsigned running;
    STAILQ_HEAD(, gt_job) waiting;
    atomic_bool closing; /* a long job should give up */
} gt_jobs;

gt_status gt_jobs_open(gt_jobs *jobs, struct event_base *loop, gt_error *error);
/* Queues a job. Its `finish` is called later, never from inside this call. */
void gt_jobs_add(gt_jobs *jobs, gt_job *job);
/* Waits for the jobs that run, and cancels the rest. */
void gt_jobs_release(gt_jobs *jobs);

#endif
