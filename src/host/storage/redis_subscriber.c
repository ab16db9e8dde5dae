/* Keeps one connection subscribed to the channel of notices. */
#include "host/storage/redis_subscriber.h"

#include "base/io/clock.h"

enum {
    LISTEN_MILLIS = 100, /* Stopping takes at most so long while Redis is there. */
    RETRY_MILLIS = 100,
    /* After so long a silence, a PING shows whether the connection still leads anywhere. */
    SILENCE_MILLIS = 2000
};

static gt_status subscribe(const gt_task *task, gt_redis_subscriber *self)
{
    GT_OWNED(gt_redis_link) link = NULL;
    GT_TRY(gt_redis_link_open(task, self->server, &link));
    GT_TRY(GT_REDIS_ASK(task, link, NULL, GT_STR("SUBSCRIBE"), gt_str_of(self->channel)));
    self->link = GT_STEAL(link);
    self->last_heard = gt_monotonic_millis();
    return GT_OK;
}

static gt_status hear(const gt_task *task, gt_redis_subscriber *self)
{
    const gt_value *heard;
    GT_TRY(gt_redis_listen(task, self->link, LISTEN_MILLIS, &heard));
    if (!heard && gt_monotonic_millis() - self->last_heard < SILENCE_MILLIS)
        return GT_OK;
    if (!heard) /* A notice may well arrive ahead of the answer. */
        GT_TRY(GT_REDIS_ASK(task, self->link, &heard, GT_STR("PING")));
    self->last_heard = gt_monotonic_millis();

    /* A notice is ["message", CHANNEL, TOPIC]. An empty topic only tests the right to publish. */
    const char *topic = gt_value_text(gt_value_at(heard, 2));
    if (gt_text_is(gt_value_text(gt_value_at(heard, 0)), "message") && topic && topic[0])
        gt_storage_notify(self->storage, topic);
    return GT_OK;
}

static unsigned step(const gt_task *task, void *user)
{
    gt_redis_subscriber *self = user;
    if (!self->link) {
        if (subscribe(task, self) != GT_OK)
            return RETRY_MILLIS;
        gt_storage_notify(self->storage, NULL);
    }
    if (hear(task, self) == GT_OK)
        return 0;
    gt_redis_link_close(GT_STEAL(self->link));
    return RETRY_MILLIS;
}

gt_status gt_redis_subscriber_start(const gt_task *task, gt_redis_subscriber *subscriber)
{
    GT_TRY(subscribe(task, subscriber));
    return gt_background_start(&subscriber->background, step, subscriber, task->error);
}

void gt_redis_subscriber_stop(gt_redis_subscriber *subscriber)
{
    gt_background_stop(&subscriber->background);
    gt_redis_link_close(GT_STEAL(subscriber->link));
}
