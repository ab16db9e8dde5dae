/* Runs work on a pool of threads, and reports its end on the event loop. Work waits in lanes. Each
 * lane has a bounded share of the threads, so one that is stuck holds up no other. */
#ifndef GT_HOST_SERVER_WORKERS_H
#define GT_HOST_SERVER_WORKERS_H

#include <pthread.h>
#include <sys/queue.h>

#include "base/buffer.h"
#include "serve/http/libevent.h"

typedef struct gt_work gt_work;
TAILQ_HEAD(gt_work_list, gt_work);

/* A lane starts as {0}, and must outlive the workers. */
typedef struct gt_lane {
    struct gt_work_list waiting, running;
    unsigned running_count;
    bool is_listed;
    TAILQ_ENTRY(gt_lane) link;
    size_t load; /* Counts the work that has not finished. Only the loop's thread uses it. */
} gt_lane;

struct gt_work {
    void (*run)(gt_work *work);    /* runs on a worker, unless the workers are released first */
    void (*finish)(gt_work *work); /* runs once on the loop's thread, and may free the work */
    gt_lane *lane;
    const char *order; /* Optional. Work of one lane with equal text here runs one after another. */
    TAILQ_ENTRY(gt_work) link;
};

/* The workers start as {0}, and must not move. */
typedef struct gt_workers {
    pthread_mutex_t lock;
    pthread_cond_t has_work;
    TAILQ_HEAD(, gt_lane) lanes; /* those with waiting work; the first is served first */
    struct gt_work_list ended;
    gt_buffer threads;
    unsigned share, busy;
    bool is_closing;
    int pipe[2];
    struct event *reports; /* NULL unless the workers are open */
    size_t load;           /* of all lanes */
} gt_workers;

/* `share` is the number of threads that one lane may have. */
gt_status gt_workers_open(gt_workers *workers, struct event_base *loop, unsigned share,
                          gt_error *error);
/* Queues work. Only the loop's thread may call it. */
void gt_workers_add(gt_workers *workers, gt_work *work);
/* Has `finish` called for work that has no lane and needs no worker. Any thread may call it. */
void gt_workers_report(gt_workers *workers, gt_work *work);
/* Waits for the work that runs, and finishes all the rest without running it. */
void gt_workers_halt(gt_workers *workers);
/* Halts the workers and frees them. No thread may report any more. */
void gt_workers_release(gt_workers *workers);

#endif
