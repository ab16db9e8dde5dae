/* Joins a piece of work to the reply that waits for it. */
#include "host/server/deferred.h"

static void finish(gt_work *work)
{
    gt_deferred *self = (gt_deferred *)work;
    if (self->ended)
        self->ended(self);
    gt_reply *reply = gt_reply_take_back(&self->held);
    if (reply) {
        self->answer(self, reply);
        gt_reply_resume(reply);
    }
    self->edition->users--;
    gt_arena_free(self->arena);
}

void gt_deferred_begin(gt_deferred *deferred, gt_reply *reply)
{
    deferred->work.finish = finish;
    deferred->edition = deferred->server->edition;
    deferred->edition->users++;
    gt_reply_hold(reply, &deferred->held);
    gt_workers_add(&deferred->server->workers, &deferred->work);
}
