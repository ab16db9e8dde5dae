/* Joins a piece of work to the reply that waits for it. */
#include "host/server/deferred.h"

static gt_deferred *of_producer(gt_producer *producer)
{
    return (gt_deferred *)(void *)((char *)producer - offsetof(gt_deferred, producer));
}

static void keep_waiting(gt_producer *producer, gt_reply *reply)
{
    (void)producer, (void)reply;
}

static void lose_client(gt_producer *producer)
{
    of_producer(producer)->reply = NULL;
}

static void finish(gt_work *work)
{
    gt_deferred *self = (gt_deferred *)work;
    if (self->ended)
        self->ended(self);
    if (self->reply) {
        gt_reply_defer(self->reply, NULL);
        self->answer(self, self->reply);
        gt_reply_resume(self->reply);
    }
    self->edition->users--;
    gt_arena_free(self->arena);
}

void gt_deferred_begin(gt_deferred *deferred, gt_reply *reply)
{
    deferred->work.finish = finish;
    deferred->producer = (gt_producer){keep_waiting, lose_client};
    deferred->reply = reply;
    deferred->edition = deferred->server->edition;
    deferred->edition->users++;
    gt_reply_defer(reply, &deferred->producer);
    gt_workers_add(&deferred->server->workers, &deferred->work);
}
