/* Lists what the server uses of libevent, which is loaded when the first server starts. */
#ifndef GT_SERVE_HTTP_LIBEVENT_H
#define GT_SERVE_HTTP_LIBEVENT_H

#include <event2/event.h>
#include <event2/listener.h>

#include "base/lazy.h"

/* clang-format off */
#define GT_LIBEVENT_FUNCTIONS(X) \
    X(evconnlistener_disable) X(evconnlistener_enable) X(evconnlistener_free) \
    X(evconnlistener_new) X(evconnlistener_set_error_cb) \
    X(event_add) X(event_base_dispatch) X(event_base_free) X(event_base_loopbreak) \
    X(event_base_new_with_config) X(event_config_free) X(event_config_new) \
    X(event_config_set_flag) X(event_del) X(event_free) X(event_new) X(evutil_date_rfc1123)
/* clang-format on */

typedef struct gt_libevent {
    GT_LIBEVENT_FUNCTIONS(GT_LAZY_POINTER)
} gt_libevent;

/* gt_libevent_load fills this table. */
extern gt_libevent gt_ev;

gt_status gt_libevent_load(gt_error *error);

/* Starts or stops waiting for an event, and returns false if that fails. */
bool gt_watch(struct event *event, bool wanted);
/* Frees those of the events that are not NULL. */
void gt_free_events(struct event *const *events, size_t count);
/* Tells whether a call on a socket has just failed only because it would have had to wait. */
bool gt_would_block(void);

#endif
