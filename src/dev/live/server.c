/* The event loop serves the page's files and waits for changes. All that touches the workbench or
 * the dialogue is a job, and jobs run one after another on a worker, so neither needs a lock. */
#include "base/os/notify.h"
#include "dev/live/api.h"
#include "host/server/workers.h"
#include "host/turn/chat.h"
#include "host/turn/converse.h"
#include "host/web/page.h"
#include "serve/http/websocket.h"

enum {
    SETTLE_MILLIS = 25, /* An editor saves in several steps, which take less than this. */
    POLL_MILLIS = 250,  /* for what cannot be watched */
    MOST_CONNECTIONS = 256,
    MOST_JOBS = 256
};

typedef struct dev_server {
    gt_task task;
    gt_context job_context;
    atomic_bool is_cancelled;
    gt_workbench bench;
    gt_dialogue dialogue;

    gt_httpd http;
    gt_workers workers;
    gt_lane lane;
    LIST_HEAD(, subscriber) subscribers;
    int notifier; /* -1 if the system has none to spare */
    struct event *changes, *timer;
    bool is_refreshing, has_changes;
} dev_server;

/* A subscriber is an open page, which is told when to ask for the state again. */
typedef struct subscriber {
    gt_websocket_owner owner; /* comes first, so that it leads back here */
    dev_server *server;
    gt_websocket *socket;
    LIST_ENTRY(subscriber) link;
} subscriber;

static void add_subscriber(gt_websocket_owner *owner, gt_websocket *socket)
{
    subscriber *self = (subscriber *)owner;
    self->socket = socket;
    LIST_INSERT_HEAD(&self->server->subscribers, self, link);
}

static void drop_subscriber(gt_websocket_owner *owner)
{
    subscriber *self = (subscriber *)owner;
    if (self->socket)
        LIST_REMOVE(self, link);
    free(self);
}

static void subscribe(dev_server *server, gt_reply *reply)
{
    subscriber *self = malloc(sizeof *self);
    if (!self) {
        gt_reply_fail(reply);
        return;
    }
    *self = (subscriber){{add_subscriber, drop_subscriber}, server};
    gt_websocket_accept(&server->http, reply, &self->owner);
}

typedef struct job {
    gt_work work; /* comes first, so that it leads back here */
    dev_server *server;
    gt_arena *arena; /* holds the job too */
    bool has_news;   /* for the subscribers */
    bool has_gaps;   /* as in gt_survey */

    gt_inbound request;
    gt_outbound answer;
    gt_held_reply held;
} job;

/* Returns NULL if memory runs out. */
static job *new_job(dev_server *server, void (*run)(gt_work *), void (*finish)(gt_work *))
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    job *self = GT_NEW(arena, job);
    if (self)
        *self = (job){{run, finish, &server->lane}, server, GT_STEAL(arena)};
    return self;
}

static void end_job(job *self)
{
    subscriber *each;
    if (self->has_news)
        LIST_FOREACH(each, &self->server->subscribers, link)
    gt_websocket_send(each->socket, GT_STR("changed"));
    gt_arena_free(self->arena);
}

static void run_request(gt_work *work)
{
    job *self = (job *)work;
    dev_server *server = self->server;
    gt_error error = {0};
    const gt_task task = {server->job_context, self->arena, &error};
    self->answer = gt_dev_answer(&task, &server->bench, &server->dialogue, &self->request);
    self->has_news = gt_text_is(self->request.method, "POST");
}

static void finish_request(gt_work *work)
{
    job *self = (job *)work;
    gt_reply *reply = gt_reply_take_back(&self->held);
    if (reply) {
        gt_page_send_json(reply, self->answer.status, self->answer.body);
        gt_reply_resume(reply);
    }
    end_job(self);
}

static void begin_request(dev_server *server, const gt_request *request, gt_reply *reply)
{
    job *self = server->lane.load < MOST_JOBS ? new_job(server, run_request, finish_request) : NULL;
    if (!self) {
        gt_page_refuse(reply, GT_REPLY_UNAVAILABLE, "too many requests are under way");
        return;
    }
    gt_arena *arena = self->arena;
    self->request = (gt_inbound){
        gt_arena_text(arena, request->method), gt_arena_text(arena, request->path),
        .body = gt_value_str(gt_new_bytes(arena, request->body.data, request->body.size))};
    self->answer.status = GT_REPLY_UNAVAILABLE; /* This stands if the job never runs. */
    gt_reply_hold(reply, &self->held);
    gt_workers_add(&server->workers, &self->work);
}

static void route(void *user, const gt_request *request, gt_reply *reply)
{
    dev_server *server = user;
    if (!gt_page_admit(server->http.origin, request, reply))
        return;
    if (gt_text_is(request->path, "/"))
        gt_page_send_file(request, reply, "dev/index.html");
    else if (gt_starts_with(request->path, GT_PAGE_FILES))
        gt_page_send_file(request, reply, request->path + strlen(GT_PAGE_FILES));
    else if (gt_text_is(request->path, "/api/changes") && gt_websocket_is_asked(request))
        subscribe(server, reply);
    else
        begin_request(server, request, reply);
}

static void look_again_in(dev_server *server, long millis)
{
    gt_ev.event_add(server->timer, &(struct timeval){0, 1000 * millis});
}

static void run_refresh(gt_work *work)
{
    job *self = (job *)work;
    dev_server *server = self->server;
    const gt_task task = {server->job_context, self->arena};
    self->has_news = gt_workbench_refresh(&task, &server->bench, server->notifier);
    self->has_gaps = server->bench.survey.has_gaps;
}

static void finish_refresh(gt_work *work)
{
    job *self = (job *)work;
    dev_server *server = self->server;
    server->is_refreshing = false;
    if (server->has_changes || self->has_gaps)
        look_again_in(server, server->has_changes ? SETTLE_MILLIS : POLL_MILLIS);
    end_job(self);
}

static void begin_refresh(evutil_socket_t fd, short events, void *user)
{
    (void)fd, (void)events;
    dev_server *server = user;
    job *self = new_job(server, run_refresh, finish_refresh);
    if (!self) {
        look_again_in(server, POLL_MILLIS);
        return;
    }
    server->has_changes = false;
    server->is_refreshing = true;
    gt_workers_add(&server->workers, &self->work);
}

/* Later changes do not put the timer off, so a file that is always being written delays nothing. */
static void note_changes(evutil_socket_t fd, short events, void *user)
{
    (void)events;
    dev_server *server = user;
    char unread[4096];
    (void)gt_os_read(fd, unread, sizeof unread);
    if (!server->has_changes && !server->is_refreshing)
        look_again_in(server, SETTLE_MILLIS);
    server->has_changes = true;
}

static gt_status open_loop(dev_server *server, const char *address)
{
    gt_error *error = server->task.error;
    const gt_httpd_options how = {address,
                                  {0, GT_CHAT_LARGEST_MESSAGE, .keeps_bodies = true},
                                  .answer = route,
                                  .user = server,
                                  .most_connections = MOST_CONNECTIONS};
    GT_TRY(gt_httpd_open(&server->http, &server->task, &how));
    if (!gt_origin_is_loopback(server->http.origin))
        return gt_hint(gt_fail(error, GT_ERR_USAGE,
                               "%s is not a loopback address, and the page has no login", address),
                       error,
                       "listen on 127.0.0.1, and reach that through a tunnel such as `ssh -L`");
    GT_TRY(gt_websocket_load(error));
    struct event_base *loop = server->http.loop;
    GT_TRY(gt_workers_open(&server->workers, loop, 1, error));
    server->timer = gt_ev.event_new(loop, -1, 0, begin_refresh, server);
    server->notifier = gt_os_open_notifier();
    if (server->notifier >= 0)
        server->changes =
            gt_ev.event_new(loop, server->notifier, EV_READ | EV_PERSIST, note_changes, server);
    const bool is_watching = server->changes && gt_watch(server->changes, true);
    return server->timer && (is_watching || server->notifier < 0) ? GT_OK : gt_fail_memory(error);
}

/* Clients go first, so that no job answers them. */
static void dev_server_release(dev_server *server)
{
    server->is_cancelled = true;
    gt_httpd_drop_clients(&server->http);
    gt_workers_release(&server->workers);
    gt_free_events((struct event *[]){server->changes, server->timer}, 2);
    gt_httpd_release(&server->http);
    gt_close_scoped(&server->notifier);
    gt_dialogue_release(&server->dialogue);
    gt_workbench_release(&server->bench);
}

static bool is_cancelled(void *server)
{
    return ((dev_server *)server)->is_cancelled;
}

static gt_status develop(dev_server *server, const char *directory, const gt_dev_options *options)
{
    gt_task *task = &server->task;
    task->context.diagnose = NULL;
    task->context.progress = NULL;
    server->job_context = gt_context_settings(&task->context);
    server->job_context.cancelled = is_cancelled;
    server->job_context.user = server;
    gt_converse_limit_time(&server->job_context);

    GT_TRY(gt_workbench_open(task, directory, options, &server->bench));
    GT_TRY(gt_dialogue_begin(task, &server->dialogue, NULL, server->bench.grants.tenant));
    GT_TRY(open_loop(server, options->listen));
    gt_workbench_refresh(task, &server->bench, server->notifier);
    GT_TRY(gt_check_cancelled(task));
    if (server->bench.survey.has_gaps)
        look_again_in(server, POLL_MILLIS);
    if (options->on_ready)
        options->on_ready(options->user, gt_format(task->arena, "%s/", server->http.origin));
    return gt_httpd_run(&server->http, task->error);
}

gt_status gt_source_develop(const char *directory, const gt_dev_options *given, gt_error *error)
{
    gt_dev_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error unwanted;
    GT_AUTO(dev_server) server = {.notifier = -1};
    GT_TRY(gt_task_begin(&server.task, options.context, arena, error ? error : &unwanted));
    const gt_status status = gt_task_end(&server.task, develop(&server, directory, &options));
    return status == GT_ERR_CANCELLED ? GT_OK : status;
}
