/* The server's life: one event loop, with a listener, a cache of blocks and a timer. */
#include <gtpack/serve.h>

#include <limits.h>
#include <signal.h>

#include "base/ascii.h"
#include "serve/answer.h"
#include "serve/listen.h"

enum {
    DEFAULT_CACHE_SIZE = 64 << 20,
    DEFAULT_IDLE_SECONDS = 30,
    LARGEST_REQUEST = 32 << 10, /* of its headers, and again of a body that nobody reads */
    TICK_MICROSECONDS = 50000
};

struct gt_server {
    gt_task task; /* its arena holds the server too */
    const gt_router *router;
    const char *origin;
    struct event_base *loop;
    struct evhttp *http;
    struct evconnlistener *listener;
    struct event *tick;
    gt_block_cache cache;
    atomic_bool stopped;
};

GT_DEFINE_OWNED(gt_server, gt_server_free)

static void on_request(gt_request *request, void *argument)
{
    gt_server *server = argument;
    gt_answer(server->router, &server->cache, request);
}

/* With no descriptor to spare, accepting again at once would spin. The next tick tries. */
static void on_accept_error(struct evconnlistener *listener, void *argument)
{
    (void)argument;
    gt_ev.evconnlistener_disable(listener);
}

static void on_tick(evutil_socket_t fd, short events, void *argument)
{
    (void)fd, (void)events;
    gt_server *server = argument;
    if (server->stopped || gt_check_cancelled(&server->task) != GT_OK)
        gt_ev.event_base_loopbreak(server->loop);
    gt_ev.evconnlistener_enable(server->listener);
}

static gt_status start_loop(gt_server *server)
{
    struct event_config *config = gt_ev.event_config_new();
    if (config) {
        /* A list of changes halves the calls of epoll_ctl. It is safe without dup(). */
        gt_ev.event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV |
                                                EVENT_BASE_FLAG_EPOLL_USE_CHANGELIST);
        server->loop = gt_ev.event_base_new_with_config(config);
        gt_ev.event_config_free(config);
    }
    if (server->loop)
        server->tick = gt_ev.event_new(server->loop, -1, EV_PERSIST, on_tick, server);
    if (!server->tick ||
        gt_ev.event_add(server->tick, &(struct timeval){0, TICK_MICROSECONDS}) != 0)
        return gt_fail(server->task.error, GT_ERR_IO, "cannot start an event loop");
    return GT_OK;
}

static gt_status start_http(gt_server *server, unsigned idle_seconds)
{
    struct evhttp *http = server->http = gt_ev.evhttp_new(server->loop);
    if (!http)
        return gt_fail_memory(server->task.error);
    gt_ev.evhttp_set_gencb(http, on_request, server);
    gt_ev.evhttp_set_allowed_methods(http, UINT16_MAX); /* so that we can say which are */
    gt_ev.evhttp_set_default_content_type(http, NULL);
    gt_ev.evhttp_set_max_headers_size(http, LARGEST_REQUEST);
    gt_ev.evhttp_set_max_body_size(http, LARGEST_REQUEST);
    gt_ev.evhttp_set_timeout(http, (int)GT_MIN(idle_seconds, (unsigned)INT_MAX));
    return GT_OK;
}

static gt_status start_listener(gt_server *server, const char *address)
{
    int fd;
    GT_TRY(gt_listen(&server->task, address, &fd, &server->origin));
    server->listener = gt_ev.evconnlistener_new(
        server->loop, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fd);
    if (!server->listener) {
        close(fd);
        return gt_fail_memory(server->task.error);
    }
    gt_ev.evconnlistener_set_error_cb(server->listener, on_accept_error);
    if (gt_ev.evhttp_bind_listener(server->http, server->listener))
        return GT_OK;
    gt_ev.evconnlistener_free(server->listener);
    return gt_fail_memory(server->task.error);
}

static gt_status start(gt_server *server, const gt_server_options *options)
{
    GT_TRY(start_loop(server));
    GT_TRY(gt_block_cache_open(&server->cache, &server->task, server->loop,
                               options->cache_size ? options->cache_size : DEFAULT_CACHE_SIZE));
    GT_TRY(
        start_http(server, options->idle_seconds ? options->idle_seconds : DEFAULT_IDLE_SECONDS));
    return start_listener(server, options->listen ? options->listen : "127.0.0.1:8080");
}

gt_status gt_server_new(const gt_router *router, const gt_server_options *options,
                        gt_server **server, gt_error *error)
{
    *server = NULL;
    gt_server_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options, error));
    GT_TRY(gt_libevent_load(error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_server) self = arena ? GT_NEW(arena, gt_server) : NULL;
    if (!self)
        return gt_fail_memory(error);
    GT_TRY(gt_task_begin(&self->task, how.context, GT_STEAL(arena), error));
    self->router = router;
    GT_TRY(gt_task_end(&self->task, start(self, &how)));
    self->task.error = NULL; /* it was this call's */
    *server = GT_STEAL(self);
    return GT_OK;
}

void gt_server_free(gt_server *server)
{
    if (!server)
        return;
    if (server->http) /* first, since its connections may be waiting on the cache */
        gt_ev.evhttp_free(server->http);
    gt_block_cache_release(&server->cache);
    if (server->tick)
        gt_ev.event_free(server->tick);
    if (server->loop) {
        /* A connection with a callback pending is closed only once the loop has come to it. */
        gt_ev.event_base_loop(server->loop, EVLOOP_NONBLOCK);
        gt_ev.event_base_free(server->loop);
    }
    gt_arena_free(server->task.arena);
}

const char *gt_server_origin(const gt_server *server)
{
    return server->origin;
}

const char *gt_server_url(const gt_server *server, const gt_mount *mount, const char *key,
                          gt_arena *arena)
{
    GT_AUTO(gt_buffer) url = {0};
    gt_buffer_format(&url, "%s%s/", server->origin, mount->path);
    if (gt_text_is(key, "entry_url") && mount->route->index_file)
        gt_percent_encode(&url, mount->route->index_file, "/");
    return gt_buffer_keep(&url, arena).data;
}

/* libevent writes with writev, which raises SIGPIPE in this thread. It is held back and then
 * taken, since how the process handles it is not ours to change. */
gt_status gt_server_run(gt_server *server, gt_error *error)
{
    sigset_t broken_pipe, before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);

    const bool failed = gt_ev.event_base_dispatch(server->loop) < 0;

    if (!sigismember(&before, SIGPIPE)) {
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
        pthread_sigmask(SIG_UNBLOCK, &broken_pipe, NULL);
    }
    return failed ? gt_fail(error, GT_ERR_IO, "the event loop failed") : GT_OK;
}

void gt_server_stop(gt_server *server)
{
    server->stopped = true;
}
