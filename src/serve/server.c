/* The public server, whose one handler answers from a router and a cache of blocks. */
#include <gtpack/serve.h>

#include "base/text/ascii.h"
#include "serve/answer.h"
#include "serve/http/httpd.h"

struct gt_server {
    gt_task task; /* its arena holds the server too */
    const gt_router *router;
    gt_httpd http;
    gt_block_cache cache;
};

GT_DEFINE_OWNED(gt_server, gt_server_free)

static void answer(void *user, const gt_request *request, gt_reply *reply)
{
    gt_server *server = user;
    gt_answer(server->router, &server->cache, request, reply);
}

static gt_status start(gt_server *server, const gt_server_options *options)
{
    const gt_httpd_options how = {
        .listen = options->listen,
        .limits = {options->max_request_head, options->max_request_body},
        .idle_seconds = options->idle_seconds,
        .answer = answer,
        .user = server,
    };
    GT_TRY(gt_httpd_open(&server->http, &server->task, &how));
    return gt_block_cache_open(&server->cache, &server->task, server->http.loop,
                               options->cache_size);
}

gt_status gt_server_new(const gt_router *router, const gt_server_options *options,
                        gt_server **server, gt_error *error)
{
    *server = NULL;
    gt_server_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options, error));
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
    gt_httpd_drop_clients(&server->http); /* first, since they may be waiting on the cache */
    gt_block_cache_release(&server->cache);
    gt_httpd_release(&server->http);
    gt_arena_free(server->task.arena);
}

const char *gt_server_origin(const gt_server *server)
{
    return server->http.origin;
}

const char *gt_server_url(const gt_server *server, const gt_mount *mount, const char *key,
                          gt_arena *arena)
{
    GT_AUTO(gt_buffer) url = {0};
    gt_buffer_format(&url, "%s%s/", server->http.origin, mount->path);
    if (gt_text_is(key, "entry_url") && mount->route->index_file)
        gt_percent_encode(&url, mount->route->index_file, "/");
    return gt_buffer_keep(&url, arena).data;
}

gt_status gt_server_run(gt_server *server, gt_error *error)
{
    return gt_httpd_run(&server->http, error);
}

void gt_server_stop(gt_server *server)
{
    server->http.stopped = true;
}
