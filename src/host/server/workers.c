/* Threads are started as they are needed, and then kept. */
#include "host/server/workers.h"

#include <errno.h>

#include "base/os/thread.h"

enum {
    /* All lanes together get so many shares. Beyond that, a lane still gets one thread. */
    SHARES_IN_ALL = 8
};

static bool must_wait(const gt_lane *lane, const gt_work *work)
{
    const gt_work *other;
    TAILQ_FOREACH(other, &lane->running, link)
    if (gt_text_is(other->order, work->order))
        return true;
    return false;
}

static gt_work *first_ready(const gt_workers *self, const gt_lane *lane)
{
    if (lane->running_count >= (self->busy < SHARES_IN_ALL * self->share ? self->share : 1))
        return NULL;
    gt_work *work;
    TAILQ_FOREACH(work, &lane->waiting, link)
    if (!must_wait(lane, work))
        return work;
    return NULL;
}

static gt_work *next_ready(const gt_workers *self)
{
    const gt_lane *lane;
    gt_work *work;
    TAILQ_FOREACH(lane, &self->lanes, link)
    if ((work = first_ready(self, lane)))
        return work;
    return NULL;
}

/* The lane goes to the back, so that lanes take turns. */
static void take_out(gt_workers *self, gt_work *work)
{
    gt_lane *lane = work->lane;
    TAILQ_REMOVE(&lane->waiting, work, link);
    TAILQ_REMOVE(&self->lanes, lane, link);
    lane->is_listed = !TAILQ_EMPTY(&lane->waiting);
    if (lane->is_listed)
        TAILQ_INSERT_TAIL(&self->lanes, lane, link);
}

/* The pipe never holds more than a few bytes, so this write does not block. */
static void report(gt_workers *self, gt_work *work)
{
    if (TAILQ_EMPTY(&self->ended))
        while (gt_os_write(self->pipe[1], "", 1) < 0 && errno == EINTR)
            continue;
    TAILQ_INSERT_TAIL(&self->ended, work, link);
}

static void *serve(void *argument);

/* If no thread can be started, those that exist get to the work later. */
static void rouse(gt_workers *self)
{
    if (self->is_closing || !next_ready(self))
        return;
    pthread_t thread;
    if (self->busy < GT_BUFFER_COUNT(&self->threads, pthread_t))
        pthread_cond_signal(&self->has_work);
    else if (gt_buffer_reserve(&self->threads, sizeof thread) &&
             gt_thread_start(&thread, serve, self) == 0)
        gt_buffer_add(&self->threads, &thread, sizeof thread);
}

static void run_one(gt_workers *self, gt_work *work)
{
    gt_lane *lane = work->lane;
    take_out(self, work);
    if (lane->running_count++ == 0)
        TAILQ_INIT(&lane->running);
    TAILQ_INSERT_TAIL(&lane->running, work, link);
    self->busy++;
    rouse(self);

    pthread_mutex_unlock(&self->lock);
    work->run(work);
    pthread_mutex_lock(&self->lock);

    TAILQ_REMOVE(&lane->running, work, link);
    lane->running_count--;
    self->busy--;
    report(self, work);
}

static void *serve(void *argument)
{
    gt_workers *self = argument;
    pthread_mutex_lock(&self->lock);
    while (!self->is_closing) {
        gt_work *work = next_ready(self);
        if (work)
            run_one(self, work);
        else
            pthread_cond_wait(&self->has_work, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static bool finish_ended(gt_workers *self)
{
    struct gt_work_list ended = TAILQ_HEAD_INITIALIZER(ended);
    char byte;
    pthread_mutex_lock(&self->lock);
    const bool has_any = !TAILQ_EMPTY(&self->ended);
    TAILQ_CONCAT(&ended, &self->ended, link);
    while (has_any && gt_os_read(self->pipe[0], &byte, 1) < 0 && errno == EINTR)
        continue;
    pthread_mutex_unlock(&self->lock);

    for (gt_work *work = TAILQ_FIRST(&ended), *next; work; work = next) {
        next = TAILQ_NEXT(work, link);
        if (work->lane) {
            work->lane->load--;
            self->load--;
        }
        work->finish(work);
    }
    return has_any;
}

static void on_report(evutil_socket_t fd, short events, void *self)
{
    (void)fd, (void)events;
    finish_ended(self);
}

gt_status gt_workers_open(gt_workers *workers, struct event_base *loop, unsigned share,
                          gt_error *error)
{
    *workers = (gt_workers){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, .share = share};
    TAILQ_INIT(&workers->lanes);
    TAILQ_INIT(&workers->ended);
    if (!gt_os_open_pipe(workers->pipe))
        return gt_fail(error, GT_ERR_IO, "cannot make a pipe: %s", strerror(errno));
    workers->reports =
        gt_ev.event_new(loop, workers->pipe[0], EV_READ | EV_PERSIST, on_report, workers);
    if (!workers->reports) {
        gt_os_close(workers->pipe[0]);
        gt_os_close(workers->pipe[1]);
    }
    return workers->reports && gt_ev.event_add(workers->reports, NULL) == 0 ? GT_OK
                                                                            : gt_fail_memory(error);
}

void gt_workers_add(gt_workers *workers, gt_work *work)
{
    gt_lane *lane = work->lane;
    lane->load++;
    workers->load++;
    pthread_mutex_lock(&workers->lock);
    if (!lane->is_listed) {
        lane->is_listed = true;
        TAILQ_INIT(&lane->waiting);
        TAILQ_INSERT_TAIL(&workers->lanes, lane, link);
    }
    TAILQ_INSERT_TAIL(&lane->waiting, work, link);
    rouse(workers);
    pthread_mutex_unlock(&workers->lock);
}

void gt_workers_report(gt_workers *workers, gt_work *work)
{
    pthread_mutex_lock(&workers->lock);
    report(workers, work);
    pthread_mutex_unlock(&workers->lock);
}

static void give_up_waiting(gt_workers *self)
{
    pthread_mutex_lock(&self->lock);
    while (!TAILQ_EMPTY(&self->lanes)) {
        gt_work *work = TAILQ_FIRST(&TAILQ_FIRST(&self->lanes)->waiting);
        take_out(self, work);
        report(self, work);
    }
    pthread_mutex_unlock(&self->lock);
}

void gt_workers_halt(gt_workers *workers)
{
    if (!workers->reports)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->is_closing = true;
    pthread_cond_broadcast(&workers->has_work);
    pthread_mutex_unlock(&workers->lock);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&workers->threads, pthread_t); i++)
        pthread_join(GT_BUFFER_ITEMS(&workers->threads, pthread_t)[i], NULL);
    gt_buffer_release(&workers->threads);
    do /* To finish one piece of work may add another. */
        give_up_waiting(workers);
    while (finish_ended(workers));
}

void gt_workers_release(gt_workers *workers)
{
    if (!workers->reports)
        return;
    gt_workers_halt(workers);
    gt_ev.event_free(workers->reports);
    gt_os_close(workers->pipe[0]);
    gt_os_close(workers->pipe[1]);
}
