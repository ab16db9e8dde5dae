/* Gives the queues of conversations to workers. A queue has at most one piece of work, which takes
 * one turn and then goes to the back of its tenant's lane. */
#include <search.h>

#include "base/io/clock.h"
#include "host/server/server.h"
#include "host/turn/turn.h"

enum {
    MOST_IN_A_SWEEP = 1024
};

typedef struct queue_work {
    gt_work work; /* comes first, so that it leads back here */
    const char *queue;
    gt_bundle_server *server;
    gt_tenant_share *share;
    gt_edition *edition;
    bool has_news; /* A message has come since the work was added. */
    gt_turn_outcome outcome;
    uint64_t nanoseconds;
    char name[];
} queue_work;

static int compare_queues(const void *a, const void *b)
{
    return strcmp(((const queue_work *)a)->queue, ((const queue_work *)b)->queue);
}

static void take_turn(gt_work *work)
{
    queue_work *self = (queue_work *)work;
    const uint64_t start = gt_monotonic_nanoseconds();
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error = {0};
    const gt_task task = {self->server->task.context, arena, &error};
    if (arena)
        self->outcome = gt_turn_take(&task, &self->server->base, self->edition->site, self->queue);
    self->nanoseconds = gt_monotonic_nanoseconds() - start;
}

static void add(queue_work *self)
{
    self->edition = self->server->edition;
    self->edition->users++;
    self->has_news = false;
    self->outcome = (gt_turn_outcome){0};
    gt_workers_add(&self->server->workers, &self->work);
}

static void end_turn(gt_work *work)
{
    queue_work *self = (queue_work *)work;
    gt_bundle_server *server = self->server;
    self->edition->users--;
    if (self->outcome.is_done) {
        *(self->outcome.has_failed ? &self->share->turns_failed : &self->share->turns_answered) +=
            1;
        gt_metrics_time_turn(&server->metrics, self->nanoseconds);
    }
    if (self->outcome.goes_on || self->has_news) {
        add(self);
    } else {
        tdelete(self, &server->scheduled, compare_queues);
        free(self);
    }
}

/* A queue that cannot be scheduled now stays in the storage, where a later sweep finds it. That
 * holds also for the queue of a tenant that only another host's bundle has. */
static queue_work *find_or_add(gt_bundle_server *server, const char *queue, bool *is_new)
{
    queue_work *const *found =
        tfind(&(queue_work){.queue = queue}, &server->scheduled, compare_queues);
    *is_new = !found;
    if (found)
        return *found;
    gt_tenant_share *share = gt_share_of(server, (gt_str){queue, strcspn(queue, "/")});
    const size_t size = strlen(queue) + 1;
    GT_AUTO_FREE queue_work *self =
        share && strchr(queue, '/') ? malloc(sizeof *self + size) : NULL;
    if (!self)
        return NULL;
    *self = (queue_work){{take_turn, end_turn, &share->turns}, self->name, server, share};
    memcpy(self->name, queue, size);
    if (!tsearch(self, &server->scheduled, compare_queues))
        return NULL;
    add(self);
    return GT_STEAL(self);
}

void gt_turns_schedule(gt_bundle_server *server, const char *queue)
{
    bool is_new;
    queue_work *self = find_or_add(server, queue, &is_new);
    if (!is_new)
        self->has_news = true;
}

typedef struct sweep {
    gt_work work; /* comes first, so that it leads back here */
    gt_bundle_server *server;
    gt_arena *arena; /* holds the sweep too */
    const gt_value *queues;
    gt_status status;
    gt_error error;
} sweep;

/* On a full disk a turn can be read but not finished. It is not taken again until the storage takes
 * writes, because each attempt would repeat its HTTP requests and post its reply. */
static void list_queues(gt_work *work)
{
    sweep *self = (sweep *)work;
    const gt_task task = {self->server->task.context, self->arena, &self->error};
    gt_storage *storage = self->server->base.storage;
    self->status = gt_storage_list_idle(&task, storage, MOST_IN_A_SWEEP, &self->queues);
    if (self->status == GT_OK && gt_value_count(self->queues))
        self->status = gt_storage_ping(&task, storage);
}

static void note_storage(gt_bundle_server *server, const sweep *self)
{
    const bool is_away = self->status != GT_OK;
    if (is_away && !server->is_storage_away)
        gt_log_text(&server->base.log, GT_SEVERITY_ERROR, "storage_away", "cause",
                    self->error.message);
    if (!is_away && server->is_storage_away)
        gt_log_event(&server->base.log, GT_SEVERITY_INFO, "storage_back", NULL);
    server->is_storage_away = is_away;
}

static void end_sweep(gt_work *work)
{
    const sweep *self = (sweep *)work;
    gt_bundle_server *server = self->server;
    bool is_new;
    server->is_sweeping = false;
    note_storage(server, self);
    GT_EACH_ITEM (queue, self->status == GT_OK && !server->drain_deadline ? self->queues : NULL)
        find_or_add(server, gt_value_text(queue), &is_new);
    gt_arena_free(self->arena);
}

void gt_turns_sweep(gt_bundle_server *server)
{
    GT_OWNED(gt_arena) arena = server->is_sweeping ? NULL : gt_arena_new();
    sweep *self = GT_NEW(arena, sweep);
    if (!self)
        return;
    *self = (sweep){{list_queues, end_sweep, &server->chores}, server, GT_STEAL(arena)};
    server->is_sweeping = true;
    gt_workers_add(&server->workers, &self->work);
}
