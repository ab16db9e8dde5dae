/* Loads libevent, and has the helpers that all who wait on sockets share. */
#include "serve/http/libevent.h"

#include <errno.h>

gt_libevent gt_ev;

gt_status gt_libevent_load(gt_error *error)
{
    static gt_lazy library =
        GT_LAZY("libevent-2.1.so.7", "libevent-2.1-7", GT_LIBEVENT_FUNCTIONS, &gt_ev);
    return gt_lazy_load(&library, error);
}

bool gt_watch(struct event *event, bool wanted)
{
    return (wanted ? gt_ev.event_add(event, NULL) : gt_ev.event_del(event)) == 0;
}

void gt_free_events(struct event *const *events, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (events[i])
            gt_ev.event_free(events[i]);
}

bool gt_would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}
