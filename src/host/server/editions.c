/* Changes over from one site to the next, while work on the old one goes on. */
#include "host/server/server.h"

gt_tenant_share *gt_share_of(const gt_bundle_server *server, gt_str tenant)
{
    size_t position;
    return gt_index_find(&server->share_positions, tenant, &position)
               ? GT_BUFFER_ITEMS(&server->shares, gt_tenant_share *)[position]
               : NULL;
}

static gt_status add_share(gt_bundle_server *server, const char *tenant, gt_error *error)
{
    gt_arena *arena = server->task.arena;
    gt_tenant_share *share = GT_NEW(arena, gt_tenant_share);
    const size_t position = GT_BUFFER_COUNT(&server->shares, gt_tenant_share *);
    gt_tenant_share **place = share ? GT_BUFFER_PUSH(&server->shares, gt_tenant_share *) : NULL;
    if (!place)
        return gt_fail_memory(error);
    *place = share;
    share->name = gt_arena_text(arena, tenant);
    gt_index_add(&server->share_positions, arena, gt_str_of(share->name), position);
    return gt_arena_check(arena, error);
}

static void free_edition(gt_edition *edition)
{
    gt_block_cache_release(&edition->cache);
    gt_site_close(edition->site);
    gt_arena_free(edition->task.arena);
}

GT_DEFINE_OWNED(gt_edition, free_edition)

gt_status gt_editions_add(gt_bundle_server *server, gt_site *site, gt_error *error)
{
    GT_OWNED(gt_site) owned = site;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_edition) edition = GT_NEW(arena, gt_edition);
    if (!edition)
        return gt_fail_memory(error);
    *edition = (gt_edition){
        GT_STEAL(owned), {server->task.context, GT_STEAL(arena), error}, .older = server->edition};
    GT_TRY(gt_block_cache_open(&edition->cache, &edition->task, server->http.loop,
                               server->http_options.cache_size));
    edition->task.error = NULL; /* It was this call's. */
    for (const gt_scope *scope = site->scopes; scope < site->scopes + site->count; scope++)
        if (scope->is_allowed && !gt_share_of(server, gt_str_of(scope->tenant)))
            GT_TRY(add_share(server, scope->tenant, error));
    if (server->edition)
        server->edition->is_replaced = true;
    server->edition = GT_STEAL(edition);
    return GT_OK;
}

void gt_editions_retire(gt_bundle_server *server)
{
    for (gt_edition **place = &server->edition->older, *old; (old = *place);) {
        if (old->users) {
            place = &old->older;
        } else {
            *place = old->older;
            free_edition(old);
        }
    }
}

void gt_editions_release(gt_bundle_server *server)
{
    for (gt_edition *edition; (edition = server->edition);) {
        server->edition = edition->older;
        free_edition(edition);
    }
    gt_buffer_release(&server->shares);
}

typedef struct reload {
    gt_work work; /* comes first, so that it leads back here */
    gt_bundle_server *server;
    gt_site *site; /* NULL if it could not be opened */
    gt_error error;
} reload;

static void open_site(gt_work *work)
{
    reload *self = (reload *)work;
    gt_bundle_server *server = self->server;
    const gt_task task = {server->task.context, NULL, &self->error};
    gt_bundle *bundle = NULL;
    if (gt_site_open_bundle(&task, server->path, &server->base.options, &bundle) == GT_OK)
        (void)gt_site_open(&task, bundle, &server->base, &self->site);
    gt_bundle_close(bundle);
}

static void change_over(gt_work *work)
{
    GT_AUTO_FREE reload *self = (reload *)work;
    gt_bundle_server *server = self->server;
    server->is_reloading = false;
    if (self->site && gt_editions_add(server, self->site, &self->error) == GT_OK) {
        server->metrics.reloads++;
        gt_log_text(&server->base.log, GT_SEVERITY_INFO, "reloaded", "bundle", server->path);
    } else {
        server->metrics.failed_reloads++;
        if (self->error.file[0])
            gt_error_prefix(&self->error, "%s", self->error.file);
        gt_log_text(&server->base.log, GT_SEVERITY_ERROR, "reload_failed", "cause",
                    self->error.message);
    }
}

void gt_editions_reload(gt_bundle_server *server)
{
    reload *self = malloc(sizeof *self);
    if (!self) {
        server->is_reload_asked = true;
        return;
    }
    *self = (reload){{open_site, change_over, &server->chores},
                     server,
                     .error.message = "the server has stopped"};
    server->is_reloading = true;
    gt_workers_add(&server->workers, &self->work);
}
