/* Makes connections with hiredis, and turns its replies and failures into our own. */
#include "host/storage/redis_link.h"

#include <errno.h>
#include <signal.h>

#include "base/io/environment.h"
#include "host/storage/libhiredis.h"
#include "value/value.h"

struct gt_redis_link {
    const gt_redis_server *server;
    redisContext *context;
    bool is_spoilt;
};

static gt_libhiredis hiredis;

GT_DEFINE_OWNED(redisReply, hiredis.freeReplyObject)

/* hiredis sends with write(), which raises SIGPIPE if Redis has gone. While a pipe_guard lives,
 * its thread holds that signal back, and at the end the guard discards it. */
typedef struct pipe_guard {
    sigset_t pipe, previous;
} pipe_guard;

static pipe_guard guard_pipe(void)
{
    pipe_guard guard;
    sigemptyset(&guard.pipe);
    sigaddset(&guard.pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &guard.pipe, &guard.previous);
    return guard;
}

static void pipe_guard_release(pipe_guard *guard)
{
    if (sigismember(&guard->previous, SIGPIPE))
        return;
    sigtimedwait(&guard->pipe, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &guard->previous, NULL);
}

#define WITHOUT_SIGPIPE() __attribute__((unused)) GT_AUTO(pipe_guard) guard = guard_pipe()

gt_status gt_redis_server_init(const gt_task *task, const char *url, gt_redis_server *server)
{
    static gt_lazy library =
        GT_LAZY("libhiredis.so." GTPACK_HIREDIS_ABI, "libhiredis" GTPACK_HIREDIS_ABI,
                GT_HIREDIS_FUNCTIONS, &hiredis);
    GT_TRY(gt_redis_url_parse(task, url, gt_variable("GTPACK_REDIS_PASSWORD"), &server->url));
    const char *host = server->url.host;
    server->label =
        gt_format(task->arena, strchr(host, ':') ? "Redis at [%s]:%u" : "Redis at %s:%u", host,
                  server->url.port);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_lazy_load(&library, task->error));
    return server->url.uses_tls ? gt_redis_tls_new(&server->tls, task->error) : GT_OK;
}

void gt_redis_server_release(gt_redis_server *server)
{
    gt_redis_tls_free(server->tls);
}

static gt_status fail_to_reach(const gt_task *task, gt_redis_link *link, const char *cause)
{
    link->is_spoilt = true;
    if (link->context->err == REDIS_ERR_OOM)
        return gt_fail_memory(task->error);
    return gt_fail(task->error, GT_ERR_NETWORK, "cannot reach %s: %s", link->server->label, cause);
}

static gt_status fail_to_exchange(const gt_task *task, gt_redis_link *link)
{
    const bool is_late = errno == EAGAIN;
    return fail_to_reach(task, link, is_late ? "it does not answer" : link->context->errstr);
}

/* Redis may quote a command that it refuses, and that command may hold a password or a message. */
static gt_str without_quotation(const char *refusal, const char *password)
{
    const char *quotation = strstr(refusal, ", with args");
    const gt_str words = {refusal, quotation ? (size_t)(quotation - refusal) : strlen(refusal)};
    return password && gt_str_contains(words, password) ? GT_STR(GT_HIDDEN) : words;
}

static gt_status fail_as_refused(const gt_task *task, gt_redis_link *link, const char *refusal)
{
    const gt_redis_server *server = link->server;
    if (gt_starts_with(refusal, "WRONGPASS"))
        return gt_fail(task->error, GT_ERR_NETWORK, "%s does not accept the user or the password",
                       server->label);
    if (gt_starts_with(refusal, "NOAUTH"))
        return gt_hint(gt_fail(task->error, GT_ERR_NETWORK, "%s needs a password", server->label),
                       task->error, "set GTPACK_REDIS_PASSWORD");
    /* After a failover, a new connection may lead to the new primary. */
    link->is_spoilt = strstr(refusal, "READONLY") != NULL;
    const gt_str cause = without_quotation(refusal, server->url.password);
    const gt_status kind = gt_starts_with(refusal, "NOSCRIPT") ? GT_ERR_NOT_FOUND : GT_ERR_NETWORK;
    return gt_fail(task->error, kind, "%s refuses: %.*s", server->label, GT_STR_ARGS(cause));
}

static gt_value *text_of(gt_arena *arena, const redisReply *reply)
{
    return gt_new_str(arena, reply->str ? (gt_str){reply->str, reply->len} : GT_STR(""));
}

/* Takes over `received`. */
static gt_status convert(const gt_task *task, gt_redis_link *link, void *received,
                         const gt_value **reply)
{
    GT_OWNED(redisReply) whole = received;
    if (whole->type == REDIS_REPLY_ERROR)
        return fail_as_refused(task, link, whole->str);
    if (!reply)
        return GT_OK;
    gt_value *items = gt_new_list(task->arena);
    if (whole->type != REDIS_REPLY_ARRAY)
        gt_push(items, text_of(task->arena, whole));
    for (size_t i = 0; i < whole->elements; i++)
        gt_push(items, text_of(task->arena, whole->element[i]));
    *reply = items;
    return gt_arena_check(task->arena, task->error);
}

/* Sends whatever waits to be sent, and reads one reply. */
static gt_status exchange(const gt_task *task, gt_redis_link *link, const gt_value **reply)
{
    WITHOUT_SIGPIPE();
    void *received = NULL;
    errno = 0;
    if (hiredis.redisGetReply(link->context, &received) != REDIS_OK || !received)
        return fail_to_exchange(task, link);
    return convert(task, link, received, reply);
}

gt_status gt_redis_ask(const gt_task *task, gt_redis_link *link, const gt_str *words, size_t count,
                       const gt_value **reply)
{
    const char **starts = GT_NEW_ARRAY(task->arena, const char *, count);
    size_t *sizes = GT_NEW_ARRAY(task->arena, size_t, count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < count; i++) {
        starts[i] = words[i].data ? words[i].data : "";
        sizes[i] = words[i].size;
    }
    if (hiredis.redisAppendCommandArgv(link->context, (int)count, starts, sizes) != REDIS_OK)
        return fail_to_reach(task, link, link->context->errstr);
    return exchange(task, link, reply);
}

gt_status gt_redis_listen(const gt_task *task, gt_redis_link *link, int millis,
                          const gt_value **message)
{
    *message = NULL;
    void *received = NULL;
    if (hiredis.redisGetReplyFromReader(link->context, &received) != REDIS_OK)
        return fail_to_reach(task, link, link->context->errstr);
    if (received)
        return convert(task, link, received, message);
    return gt_os_has_input(link->context->fd, millis) ? exchange(task, link, message) : GT_OK;
}

static gt_status dial(const gt_task *task, gt_redis_link *link)
{
    const gt_redis_server *server = link->server;
    const struct timeval patience = {.tv_sec = GT_REDIS_PATIENCE_MILLIS / 1000};
    WITHOUT_SIGPIPE();
    link->context =
        hiredis.redisConnectWithTimeout(server->url.host, (int)server->url.port, patience);
    if (!link->context)
        return gt_fail_memory(task->error);
    if (link->context->err || hiredis.redisSetTimeout(link->context, patience) != REDIS_OK)
        return fail_to_reach(task, link, link->context->errstr);
    gt_os_keep_from_children(link->context->fd);
    const char *cause =
        server->tls ? gt_redis_tls_start(server->tls, link->context, server->url.host) : NULL;
    return cause ? fail_to_reach(task, link, cause) : GT_OK;
}

static gt_status sign_in(const gt_task *task, gt_redis_link *link)
{
    const gt_redis_url *url = &link->server->url;
    const gt_str password = gt_str_of(url->password);
    if (url->user)
        return GT_REDIS_ASK(task, link, NULL, GT_STR("AUTH"), gt_str_of(url->user), password);
    if (url->password)
        return GT_REDIS_ASK(task, link, NULL, GT_STR("AUTH"), password);
    /* Redis drops a client that sends a long command before it has signed in, and gives no cause.
     */
    return GT_REDIS_ASK(task, link, NULL, GT_STR("PING"));
}

gt_status gt_redis_link_open(const gt_task *task, const gt_redis_server *server,
                             gt_redis_link **link)
{
    GT_OWNED(gt_redis_link) opened = calloc(1, sizeof *opened);
    if (!opened)
        return gt_fail_memory(task->error);
    opened->server = server;
    GT_TRY(dial(task, opened));
    GT_TRY(sign_in(task, opened));
    if (server->url.database)
        GT_TRY(GT_REDIS_ASK(task, opened, NULL, GT_STR("SELECT"),
                            gt_str_of(gt_format(task->arena, "%u", server->url.database))));
    *link = GT_STEAL(opened);
    return GT_OK;
}

void gt_redis_link_close(gt_redis_link *link)
{
    if (link && link->context)
        hiredis.redisFree(link->context);
    free(link);
}

bool gt_redis_link_is_sound(const gt_redis_link *link)
{
    /* Redis sends nothing unasked, so any input is the end of the connection. */
    return !link->is_spoilt && !gt_os_has_input(link->context->fd, 0);
}
