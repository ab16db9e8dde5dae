/* Opens a site: lists the bundle's scopes, and loads what each may reach. */
#include "host/site/site.h"

#include <gtpack/workspace.h>

#include "host/ledger.h"
#include "host/site/chat_files.h"
#include "host/site/roles.h"
#include "host/site/secrets.h"
#include "pack/format/vocabulary.h"
#include "pack/routes/router.h"
#include "runtime/binary.h"

#define DEFAULT "default"
#define HTTP_ROUTES "greentic.http-routes.v1"

typedef struct opener {
    gt_context caller; /* comes first, for gt_context_intercept */
    gt_task task;      /* in the site's arena */
    gt_site *site;
    gt_site_base *base;
    gt_value *http_routes;
    gt_error refusal; /* why the last scope that is not allowed was refused */
} opener;

gt_status gt_site_open_bundle(const gt_task *task, const char *path,
                              const gt_start_options *options, gt_bundle **bundle)
{
    static const gt_trust default_trust = {sizeof default_trust};
    gt_bundle_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options->bundle, task->error));
    how.size = sizeof how;
    how.context = &task->context;
    how.trust = how.trust ? how.trust : &default_trust;
    if (!gt_is_workspace(path))
        return gt_bundle_open(path, &how, bundle, task->error);
    GT_OWNED(gt_bundle) workspace = NULL;
    GT_TRY(gt_workspace_open(path, how.context, &workspace, task->error));
    GT_TRY(gt_bundle_hold_to_trust(workspace, path, &how, task->error));
    *bundle = GT_STEAL(workspace);
    return GT_OK;
}

/* The runtime holds no secrets of its own, so it would miss every one. site/secrets.c warns
 * instead. */
static void pass_on_warning(void *caller, const gt_diagnostic *diagnostic)
{
    if (!gt_text_is(diagnostic->code, "SECRET_MISSING"))
        gt_context_diagnose(caller, diagnostic);
}

static const gt_scope *find_model(const gt_site *site, gt_scope *scope)
{
    for (const gt_scope *model = site->scopes; model < scope; model++)
        if (model->owns_runtime && gt_hosting_share(scope->hosting, model->hosting))
            return model;
    return NULL;
}

static gt_status load_own(opener *self, gt_scope *scope)
{
    const gt_start_options *options = &self->base->options;
    const gt_runtime_options how = {sizeof how, &gt_ledger_services, options->env,
                                    .fetch = options->fetch};
    GT_TRY(gt_runtime_new(&how, &scope->runtime, self->task.error));
    scope->owns_runtime = true;
    const gt_context context = gt_context_intercept(&self->caller, pass_on_warning);
    const gt_load_options load = {sizeof load, &context, .compile_on_call = true,
                                  .compile_quickly = true};
    return gt_hosting_load(scope->hosting, scope->runtime, NULL, 0, &load, self->task.error);
}

/* A turn calls one component of a provider's pack. The others serve its setup. */
static gt_status compile_for_turns(const gt_task *task, const gt_site_pack *pack)
{
    const gt_loaded_pack *loaded = pack->hosted->loaded;
    const gt_value *id = gt_get(gt_get(pack->provider, "runtime"), "component_ref");
    const gt_loaded_component *provider = gt_loaded_pack_component(loaded, gt_value_str(id));
    const gt_status status =
        provider ? gt_binaries_compile(task, &provider->binary, 1)
                 : gt_binaries_compile(task, loaded->binaries, loaded->binary_count);
    return gt_fail_as_load(loaded->path, status, task->error);
}

static gt_status list_packs(opener *self, gt_scope *scope, const gt_scope *model)
{
    scope->packs = GT_NEW_ARRAY(self->task.arena, gt_site_pack, scope->hosting->count);
    if (!scope->packs)
        return gt_fail_memory(self->task.error);
    for (size_t i = 0; i < scope->hosting->count; i++) {
        gt_site_pack *pack = &scope->packs[scope->pack_count++];
        pack->hosted = &scope->hosting->packs[i];
        pack->manifest = gt_loaded_pack_manifest(pack->hosted->loaded);
        if (model)
            pack->setup = model->packs[i].setup;
        else
            GT_TRY(gt_setup_read(&self->task, self->site->bundle,
                                 gt_loaded_pack_contents(pack->hosted->loaded), &pack->setup));
        const gt_value *extension = gt_get(pack->manifest->extensions, HTTP_ROUTES);
        gt_put(self->http_routes, pack->hosted->origin->file->name,
               gt_get(gt_get(extension, "inline"), "routes"));
    }
    return GT_OK;
}

/* A scope that may reach only some flows of its packs has no static routes, which is no fault. */
static gt_status mount(opener *self, gt_scope *scope)
{
    scope->router = gt_router_new();
    if (!scope->router)
        return gt_fail_memory(self->task.error);
    scope->router->drops_folders = true;
    const gt_status status =
        gt_hosting_mount(scope->hosting, scope->router, &self->caller, self->task.error);
    return status == GT_ERR_UNTRUSTED ? GT_OK : status;
}

/* A provider may lie among the app packs, which only its manifest shows. */
static gt_status require_more_than_providers(const gt_hosting *hosting, gt_error *error)
{
    for (const gt_hosted_pack *pack = hosting->packs; pack < hosting->packs + hosting->count;
         pack++)
        if (!pack->origin->provider &&
            !gt_get(gt_loaded_pack_manifest(pack->loaded)->extensions, GT_PROVIDER_EXTENSION))
            return GT_OK;
    return gt_fail(error, GT_ERR_UNTRUSTED, "%s may reach providers, but no app pack",
                   hosting->view->who);
}

static gt_status load_scope(opener *self, gt_scope *scope)
{
    const gt_scope *model = find_model(self->site, scope);
    if (model)
        scope->runtime = model->runtime;
    else
        GT_TRY(load_own(self, scope));
    if (require_more_than_providers(scope->hosting, &self->refusal) != GT_OK)
        return GT_OK;
    GT_TRY(list_packs(self, scope, model));
    GT_TRY(mount(self, scope));
    gt_scope_assign_roles(scope, self->site->bundle);
    for (size_t i = 0; i < scope->pack_count; i++)
        GT_TRY(compile_for_turns(&self->task, &scope->packs[i]));
    scope->is_allowed = true;
    return gt_scope_add_chat_files(&self->task, scope);
}

/* Providers need no rule, so only an app pack shows that the rules let the scope in. */
static gt_status require_an_app(const gt_tenant_view *view, gt_error *error)
{
    const gt_tenant_pack *withheld = NULL;
    for (size_t i = 0; i < view->pack_count; i++) {
        if (view->packs[i]->provider)
            continue;
        if (view->packs[i]->may_load)
            return GT_OK;
        withheld = view->packs[i];
    }
    if (withheld)
        return gt_tenant_require(view, withheld, NULL, NULL, error);
    return gt_hint(gt_fail(error, GT_ERR_INVALID, "the bundle holds no app pack for %s", view->who),
                   error, "add one with `greentic-bundle add app-pack`");
}

/* A workspace takes names that no path can hold. Such a name must not stop the other tenants. */
static bool can_be_served(opener *self, const char *tenant, const char *team)
{
    if (gt_router_check_name(tenant, "tenant", &self->refusal) == GT_OK &&
        gt_router_check_name(team, "team", &self->refusal) == GT_OK)
        return true;
    gt_warn(&self->task, "TENANT_NOT_SERVED", NULL, 0, "%s in a path, so it is not served; %s",
            self->refusal.message, self->refusal.hint);
    return false;
}

static gt_status add_scope(opener *self, const char *tenant, const char *team)
{
    gt_site *site = self->site;
    if (gt_site_find(site, tenant, team) || !can_be_served(self, tenant, team))
        return GT_OK;
    gt_scope *scope = &site->scopes[site->count];
    *scope = (gt_scope){self->base, site, tenant, team ? team : DEFAULT};
    gt_index_add(&site->positions, site->arena,
                 gt_str_of(gt_format(site->arena, "%s/%s", tenant, scope->team)), site->count++);

    GT_OWNED(gt_arena) scratch = gt_arena_new();
    const gt_tenant_view *view;
    GT_TRY(gt_tenant_view_of(site->bundle,
                             &(gt_tenant_options){sizeof(gt_tenant_options), NULL, tenant, team},
                             scratch, &view, self->task.error));
    if (require_an_app(view, &self->refusal) != GT_OK)
        return GT_OK;
    const gt_hosting_options whose = {sizeof whose, &self->caller, tenant, team};
    GT_TRY(gt_hosting_open(site->bundle, &whose, &scope->hosting, self->task.error));
    return load_scope(self, scope);
}

/* The teams come first, so that a team called "default" decides for requests that name none. */
static gt_status add_scopes(opener *self)
{
    gt_site *site = self->site;
    const gt_bundle_manifest *manifest = site->bundle->surface.manifest;
    site->scopes = GT_NEW_ARRAY(site->arena, gt_scope, 2 * manifest->target_count + 1);
    if (!site->scopes)
        return gt_fail_memory(self->task.error);
    for (size_t i = 0; i < manifest->target_count; i++)
        if (manifest->targets[i]->team)
            GT_TRY(add_scope(self, manifest->targets[i]->tenant, manifest->targets[i]->team));
    for (size_t i = 0; i < manifest->target_count; i++)
        GT_TRY(add_scope(self, manifest->targets[i]->tenant, NULL));
    return manifest->target_count ? GT_OK : add_scope(self, DEFAULT, NULL);
}

static gt_status require_a_scope(const opener *self)
{
    for (size_t i = 0; i < self->site->count; i++)
        if (self->site->scopes[i].is_allowed)
            return GT_OK;
    if (self->task.error)
        *self->task.error = self->refusal;
    gt_error_prefix(self->task.error, "there is nothing to start");
    return self->refusal.kind;
}

gt_status gt_site_open(const gt_task *task, gt_bundle *bundle, gt_site_base *base, gt_site **site)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_site) made = GT_NEW(arena, gt_site);
    if (!made)
        return gt_fail_memory(task->error);
    made->arena = GT_STEAL(arena);
    made->bundle = gt_bundle_share(bundle);
    opener self = {task->context,
                   {task->context, made->arena, task->error},
                   made,
                   base,
                   gt_new_map(made->arena)};
    made->http_routes = self.http_routes;
    GT_TRY(gt_task_end(&self.task, add_scopes(&self)));
    GT_TRY(require_a_scope(&self));
    for (gt_scope *scope = made->scopes; scope < made->scopes + made->count; scope++)
        if (scope->is_allowed)
            GT_TRY(gt_task_end(&self.task, gt_scope_grant_secrets(&self.task, scope)));
    *site = GT_STEAL(made);
    return GT_OK;
}

/* The scopes go in reverse, because each may lean on an earlier one. */
void gt_site_close(gt_site *site)
{
    if (!site)
        return;
    for (size_t i = site->count; i-- > 0;) {
        gt_scope *scope = &site->scopes[i];
        gt_grant_release(&scope->grant);
        gt_router_free(scope->router);
        gt_hosting_close(scope->hosting);
        if (scope->owns_runtime)
            gt_runtime_free(scope->runtime);
    }
    gt_bundle_close(site->bundle);
    gt_arena_free(site->arena);
}
