/* The server's life: one event loop, with a listener and a timer. */
#include "serve/http/httpd.h"

#include <errno.h>
#include <signal.h>

#include "serve/http/connection.h"
#include "serve/http/listen.h"
#include "serve/http/websocket.h"

enum {
    DEFAULT_HEAD_SIZE = 64 << 10,
    DEFAULT_BODY_SIZE = 16 << 20,
    DEFAULT_IDLE_SECONDS = 30,
    TICK_MICROSECONDS = 50000
};

static gt_httpd_options with_defaults(gt_httpd_options options)
{
    if (!options.listen)
        options.listen = "127.0.0.1:8080";
    if (!options.limits.head_size)
        options.limits.head_size = DEFAULT_HEAD_SIZE;
    if (!options.limits.body_size)
        options.limits.body_size = DEFAULT_BODY_SIZE;
    if (!options.idle_seconds)
        options.idle_seconds = DEFAULT_IDLE_SECONDS;
    return options;
}

static void on_accept(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *peer,
                      int peer_size, void *server)
{
    (void)listener, (void)peer, (void)peer_size;
    gt_connection_open(server, fd);
}

/* With no descriptor to spare, accepting again at once would spin. The next tick tries. */
static void on_accept_error(struct evconnlistener *listener, void *argument)
{
    (void)argument;
    gt_ev.evconnlistener_disable(listener);
}

static void note_date(gt_httpd *server)
{
    gt_ev.evutil_date_rfc1123(server->date, sizeof server->date, NULL);
}

static void on_tick(evutil_socket_t fd, short events, void *argument)
{
    (void)fd, (void)events;
    gt_httpd *server = argument;
    if (server->stopped || gt_check_cancelled(server->task) != GT_OK)
        gt_ev.event_base_loopbreak(server->loop);
    if (server->listener)
        gt_ev.evconnlistener_enable(server->listener);
    note_date(server);
}

static gt_status start_loop(gt_httpd *server)
{
    struct event_config *config = gt_ev.event_config_new();
    if (config) {
        /* libevent's list of changes stays off. It would pass a descriptor to epoll_ctl after we
         * have closed it, when another thread may have opened something else under that number. */
        gt_ev.event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV);
        server->loop = gt_ev.event_base_new_with_config(config);
        gt_ev.event_config_free(config);
    }
    if (server->loop)
        server->tick = gt_ev.event_new(server->loop, -1, EV_PERSIST, on_tick, server);
    if (!server->tick ||
        gt_ev.event_add(server->tick, &(struct timeval){0, TICK_MICROSECONDS}) != 0)
        return gt_fail(server->task->error, GT_ERR_IO, "cannot start an event loop");
    return GT_OK;
}

static gt_status start_listener(gt_httpd *server)
{
    int fd;
    GT_TRY(gt_listen(server->task, server->options.listen, &fd, &server->origin));
    server->listener = gt_ev.evconnlistener_new(
        server->loop, on_accept, server, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fd);
    if (!server->listener) {
        gt_os_close(fd);
        return gt_fail_memory(server->task->error);
    }
    gt_ev.evconnlistener_set_error_cb(server->listener, on_accept_error);
    return GT_OK;
}

gt_status gt_httpd_open(gt_httpd *server, const gt_task *task, const gt_httpd_options *options)
{
    server->task = task;
    server->options = with_defaults(*options);
    GT_TRY(gt_libevent_load(task->error));
    GT_TRY(start_loop(server));
    return start_listener(server);
}

/* sendfile has no flag against SIGPIPE. This thread blocks the signal while it serves, and discards
 * it afterwards. */
gt_status gt_httpd_run(gt_httpd *server, gt_error *error)
{
    sigset_t broken_pipe, before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
    note_date(server);
    const int outcome = gt_ev.event_base_dispatch(server->loop);
    while (sigtimedwait(&broken_pipe, NULL, &(struct timespec){0}) < 0 && errno == EINTR)
        continue;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return outcome < 0 ? gt_fail(error, GT_ERR_IO, "the event loop failed") : GT_OK;
}

static void stop_listening(gt_httpd *server)
{
    if (server->listener)
        gt_ev.evconnlistener_free(GT_STEAL(server->listener));
}

void gt_httpd_drain(gt_httpd *server)
{
    stop_listening(server);
    gt_connections_drain(server);
}

size_t gt_httpd_count_clients(const gt_httpd *server)
{
    return server->clients;
}

void gt_httpd_drop_clients(gt_httpd *server)
{
    while (!LIST_EMPTY(&server->connections))
        gt_connection_close(LIST_FIRST(&server->connections));
    while (!LIST_EMPTY(&server->websockets))
        gt_websocket_drop(LIST_FIRST(&server->websockets));
}

void gt_httpd_release(gt_httpd *server)
{
    gt_httpd_drop_clients(server);
    stop_listening(server);
    if (server->tick)
        gt_ev.event_free(server->tick);
    if (server->loop)
        gt_ev.event_base_free(server->loop);
}
