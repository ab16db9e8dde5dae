/* A bundle server's life: its start, the timer for its chores, and its end. */
#include "host/server/server.h"

#include "base/io/clock.h"
#include "host/site/secrets.h"
#include "host/turn/converse.h"
#include "host/web/routes.h"
#include "runtime/services/services.h"
#include "serve/http/websocket.h"

enum {
    DEFAULT_SESSION_SECONDS = 24 * 60 * 60,
    DEFAULT_CONVERSATIONS = 100 * 1000,
    DEFAULT_CONNECTIONS = 10 * 1000,
    FEWEST_DEFAULT_WORKERS = 8,
    LEAST_KEPT_BYTES = 128 << 20, /* for the bodies of all requests together */
    TICK_MILLIS = 20,
    TICKS_PER_SWEEP = 1000 / TICK_MILLIS,
    FAREWELL_MILLIS = 1000 /* Clients get so long to take their last bytes. */
};

GT_DEFINE_OWNED(gt_bundle_server, gt_bundle_server_free)

static bool is_cancelled(void *server)
{
    return ((gt_bundle_server *)server)->is_cancelled;
}

static void log_diagnostic(void *user, const gt_diagnostic *diagnostic)
{
    gt_bundle_server *server = user;
    if (gt_text_is(diagnostic->code, "COMPONENT_LOG") && !server->base.options.logs_components)
        return;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_value *fields = gt_new_map(arena);
    gt_put_text(fields, "code", diagnostic->code);
    gt_put_text(fields, "file", diagnostic->file);
    gt_put_text(fields, "message", diagnostic->message);
    gt_log_event(&server->base.log, diagnostic->severity, "note", fields);
}

/* Sends the warnings of the start to the log, so that a log of JSON holds nothing else. */
typedef struct starter {
    gt_context caller; /* comes first, for gt_context_intercept */
    gt_bundle_server *server;
} starter;

static void log_start_diagnostic(void *self, const gt_diagnostic *diagnostic)
{
    log_diagnostic(((starter *)self)->server, diagnostic);
}

static void fill_defaults(gt_start_options *options, unsigned threads)
{
    if (!options->session_seconds)
        options->session_seconds = DEFAULT_SESSION_SECONDS;
    if (!options->max_conversations)
        options->max_conversations = DEFAULT_CONVERSATIONS;
    if (!options->max_connections)
        options->max_connections = DEFAULT_CONNECTIONS;
    if (!options->workers)
        options->workers = GT_MAX((unsigned)FEWEST_DEFAULT_WORKERS, 2 * threads);
}

/* All work after the start has this context, whose callbacks suit any thread. */
static gt_context lasting_context(gt_bundle_server *server, const gt_context *given)
{
    gt_context context = gt_context_settings(given);
    context.diagnose = log_diagnostic;
    context.cancelled = is_cancelled;
    context.user = server;
    gt_converse_limit_time(&context);
    return context;
}

static void begin_to_drain(gt_bundle_server *server)
{
    gt_log_event(&server->base.log, GT_SEVERITY_INFO, "stopping", NULL);
    const uint64_t *limits = server->task.context.limits;
    server->drain_deadline =
        gt_add_capped(gt_monotonic_millis(),
                      gt_add_capped(limits[GT_LIMIT_FLOW_MILLIS], limits[GT_LIMIT_CALL_MILLIS]));
    gt_httpd_drain(&server->http);
}

/* The streams stay open until they have carried the last replies. */
static void drain(gt_bundle_server *server)
{
    if (!server->drain_deadline)
        begin_to_drain(server);
    const uint64_t now = gt_monotonic_millis();
    const bool is_idle = server->workers.load == 0;
    server->ticks = is_idle ? server->ticks + 1 : 0;
    if (server->ticks > 1)
        gt_streams_close(server);
    const bool are_clients_done =
        gt_httpd_count_clients(&server->http) == 0 || server->ticks > FAREWELL_MILLIS / TICK_MILLIS;
    if ((is_idle && are_clients_done) || server->stops_asked > 1 || now >= server->drain_deadline)
        server->http.stopped = true;
}

static void on_tick(evutil_socket_t fd, short events, void *user)
{
    (void)fd, (void)events;
    gt_bundle_server *server = user;
    if (server->stops_asked) {
        drain(server);
        return;
    }
    if (!server->is_reloading && atomic_exchange(&server->is_reload_asked, false))
        gt_editions_reload(server);
    gt_edition_optimize(server, server->edition);
    if (server->ticks++ % TICKS_PER_SWEEP == 0) {
        gt_turns_sweep(server);
        gt_streams_retry(server);
        gt_editions_retire(server);
    }
}

static gt_status open_loop(gt_bundle_server *server)
{
    const gt_server_options *http = &server->http_options;
    const gt_httpd_options how = {
        .listen = http->listen,
        .limits = {http->max_request_head, http->max_request_body, .keeps_bodies = true},
        .idle_seconds = http->idle_seconds,
        .answer = gt_exchange_begin,
        .user = server,
        .most_connections = server->base.options.max_connections,
        .most_kept_bytes =
            GT_MAX((uint64_t)LEAST_KEPT_BYTES, gt_multiply_capped(http->max_request_body, 2)),
    };
    gt_error *error = server->task.error;
    GT_TRY(gt_websocket_load(error));
    GT_TRY(gt_httpd_open(&server->http, &server->task, &how));
    GT_TRY(
        gt_workers_open(&server->workers, server->http.loop, server->base.options.workers, error));
    server->tick = gt_ev.event_new(server->http.loop, -1, EV_PERSIST, on_tick, server);
    return server->tick &&
                   gt_ev.event_add(server->tick, &(struct timeval){0, 1000L * TICK_MILLIS}) == 0
               ? GT_OK
               : gt_fail_memory(error);
}

/* The address is taken before the slow work, so that a port in use is reported at once. */
static gt_status start(gt_bundle_server *server, const gt_task *task, gt_bundle **bundle)
{
    const gt_start_options *options = &server->base.options;
    GT_TRY(GT_OPTIONS_READ(&server->http_options, options->http, task->error));
    GT_TRY(gt_site_open_bundle(task, server->path, options, bundle));
    GT_TRY(open_loop(server));
    /* Any host may take any turn in its storage, so each environment needs a storage of its own. */
    const char *name = gt_format(task->arena, "%s/%s", (*bundle)->surface.manifest->bundle_id,
                                 gt_environment_name(options->env));
    GT_TRY(gt_arena_check(task->arena, task->error));
    const gt_storage_options storage = {options->state, name, gt_streams_notice, server};
    GT_TRY(gt_storage_open(task, &storage, &server->base.storage));
    gt_site *site;
    GT_TRY(gt_site_open(task, *bundle, &server->base, &site));
    GT_TRY(gt_editions_add(server, site, task->error));
    /* A reload skips this check, so that it can remove a tenant or a pack that has a secret. */
    return gt_site_check_secrets(task, site, options);
}

gt_status gt_bundle_server_new(const char *path, const gt_start_options *given,
                               gt_bundle_server **server, gt_error *error)
{
    *server = NULL;
    gt_start_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error unwanted;
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, arena, error ? error : &unwanted));
    GT_OWNED(gt_bundle_server) self = GT_NEW(arena, gt_bundle_server);
    if (!self)
        return gt_fail_memory(error);
    fill_defaults(&options, task.context.threads);
    self->task = (gt_task){lasting_context(self, &task.context), GT_STEAL(arena), task.error};
    self->path = gt_arena_text(task.arena, path);
    self->base = (gt_site_base){
        options, NULL, {options.log, options.user, options.logs_json, PTHREAD_MUTEX_INITIALIZER}};

    starter relay = {task.context, self};
    if (options.logs_json)
        task.context = gt_context_intercept(&relay.caller, log_start_diagnostic);
    gt_bundle *bundle = NULL;
    const gt_status status = gt_task_end(&task, start(self, &task, &bundle));
    gt_bundle_close(bundle);
    GT_TRY(status);
    self->task.error = NULL; /* It was this call's. */
    *server = GT_STEAL(self);
    return GT_OK;
}

/* Clients go first, so that no work answers them. The storage reports until it is closed. */
void gt_bundle_server_free(gt_bundle_server *server)
{
    if (!server)
        return;
    server->is_cancelled = true;
    gt_httpd_drop_clients(&server->http);
    gt_workers_halt(&server->workers);
    gt_storage_close(server->base.storage);
    gt_workers_release(&server->workers);
    gt_editions_release(server);
    if (server->tick)
        gt_ev.event_free(server->tick);
    gt_httpd_release(&server->http);
    gt_arena_free(server->task.arena);
}

static void describe_scope(gt_arena *arena, const char *origin, const gt_scope *scope,
                           gt_value *record)
{
    gt_put_text(record, "tenant", scope->tenant);
    gt_put_text(record, "team", scope->team);
    gt_put_bool(record, "allowed", scope->is_allowed);
    gt_put_text(record, "app", scope->app ? scope->app->manifest->id : NULL);
    gt_value *providers = gt_put_list(record, "providers"), *pages = gt_put_list(record, "pages");
    for (size_t i = 0; i < scope->pack_count; i++)
        if (scope->packs[i].provider)
            gt_push_text(providers, scope->packs[i].manifest->id);
    GT_EACH_ITEM (path, gt_scope_pages(arena, scope))
        gt_push_text(pages, gt_format(arena, "%s%s", origin, gt_value_text(path)));
    if (scope->app && scope->base->options.serves_chat)
        gt_push_text(pages,
                     gt_text_is(scope->team, "default")
                         ? gt_format(arena, "%s/chat/%s", origin, scope->tenant)
                         : gt_format(arena, "%s/chat/%s/%s", origin, scope->tenant, scope->team));
}

gt_status gt_bundle_server_describe(const gt_bundle_server *server, gt_arena *arena,
                                    const gt_value **description, gt_error *error)
{
    const gt_site *site = server->edition->site;
    gt_value *whole = gt_new_map(arena);
    gt_put_text(whole, "origin", server->http.origin);
    gt_put_text(whole, "bundle_id", site->bundle->surface.manifest->bundle_id);
    gt_value *tenants = gt_put_list(whole, "tenants");
    for (size_t i = 0; i < site->count; i++)
        describe_scope(arena, server->http.origin, &site->scopes[i], gt_push_map(tenants));
    *description = whole;
    return gt_arena_check(arena, error);
}

gt_status gt_bundle_server_run(gt_bundle_server *server, gt_error *error)
{
    return gt_httpd_run(&server->http, error);
}

void gt_bundle_server_stop(gt_bundle_server *server)
{
    server->stops_asked++;
}

void gt_bundle_server_reload(gt_bundle_server *server)
{
    server->is_reload_asked = true;
}
