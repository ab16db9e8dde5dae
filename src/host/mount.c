/* Mounts the static routes that a tenant or team may reach. */
#include "host/hosting.h"
#include "pack/routes/router.h"

#define DEFAULT_TEAM "default"

typedef struct mounter {
    gt_task task;
    gt_hosting *hosting;
    gt_router *router;
    /* Without a team, "default" fills {team}. If a team has that name, its rules have a say too.
     * They are read when the first pack needs them. */
    bool has_read_default_team;
    const gt_access *default_team;
} mounter;

static bool has_team_in_path(const gt_route *const *routes)
{
    for (; *routes; routes++)
        if (strstr((*routes)->public_path, "{team}"))
            return true;
    return false;
}

static gt_status read_default_team(mounter *self)
{
    if (self->has_read_default_team)
        return GT_OK;
    self->has_read_default_team = true;
    gt_error cause;
    const gt_status status =
        gt_access_read(self->hosting->bundle, self->hosting->tenant, DEFAULT_TEAM,
                       &self->task.context, self->task.arena, &self->default_team, &cause);
    if (status == GT_OK || status == GT_ERR_NOT_FOUND)
        return GT_OK;
    if (self->task.error)
        *self->task.error = cause;
    return status;
}

static gt_status require_default_team(mounter *self, const gt_tenant_pack *origin,
                                      const gt_pack *pack)
{
    gt_error *error = self->task.error;
    const gt_route *const *routes;
    GT_TRY(gt_pack_routes(pack, self->task.arena, &routes, error));
    if (!has_team_in_path(routes))
        return GT_OK;
    GT_TRY(read_default_team(self));
    const gt_access_rule *rule =
        self->default_team ? gt_access_decide(self->default_team, origin->name, NULL, NULL) : NULL;
    if (!rule || rule->allows || (origin->provider && gt_text_is(rule->path, "_")))
        return GT_OK;
    return gt_hint(gt_fail(error, GT_ERR_UNTRUSTED,
                           "the team \"%s\" may not reach %s: %s:%u has \"%s = forbidden\"",
                           DEFAULT_TEAM, origin->name, rule->file, rule->line, rule->path),
                   error, "name a team with --team");
}

static gt_status open_pack(const gt_task *task, const gt_hosting *hosting,
                           const gt_tenant_pack *origin, gt_mounted_pack *kept)
{
    for (size_t i = 0; i < hosting->count; i++)
        if (hosting->packs[i].origin == origin && hosting->packs[i].loaded)
            kept->pack = gt_loaded_pack_contents(hosting->packs[i].loaded);
    if (kept->pack)
        return GT_OK;
    GT_TRY(gt_bundle_open_pack(hosting->bundle, origin->file, &task->context, &kept->opened,
                               task->error));
    kept->pack = kept->opened;
    return GT_OK;
}

static gt_status mount_pack(mounter *self, const gt_tenant_pack *origin)
{
    gt_hosting *hosting = self->hosting;
    const gt_task *task = &self->task;
    gt_mounted_pack *kept = GT_NEW(hosting->arena, gt_mounted_pack);
    if (!kept)
        return gt_fail_memory(task->error);
    kept->next = hosting->mounted;
    hosting->mounted = kept;
    GT_TRY(open_pack(task, hosting, origin, kept));
    if (!hosting->team)
        GT_TRY(require_default_team(self, origin, kept->pack));
    /* An open placeholder would answer for tenants and teams whose rules nobody has read. */
    const gt_mount_options how = {sizeof how, &task->context, hosting->tenant,
                                  hosting->team ? hosting->team : DEFAULT_TEAM};
    kept->overlay = *kept->pack;
    kept->overlay.archive = hosting->assets;
    kept->made = *kept->pack;
    kept->made.archive = (gt_archive){0};
    const gt_pack *const layers[] = {[GT_LAYER_OWN] = kept->pack,
                                     [GT_LAYER_OVER] = &kept->overlay,
                                     [GT_LAYER_UNDER] = &kept->made};
    return gt_router_mount_layers(self->router, layers, &how, task->error);
}

static gt_status mount_allowed(mounter *self)
{
    const gt_tenant_view *view = self->hosting->view;
    const size_t earlier = gt_router_count(self->router);
    if (self->hosting->model)
        self->hosting->assets = self->hosting->model->assets;
    else
        GT_TRY(gt_hosting_list_assets(&self->task, self->hosting, &self->hosting->assets));
    const gt_tenant_pack *withheld = NULL;
    for (size_t i = 0; i < view->pack_count; i++) {
        if (view->packs[i]->may_serve)
            GT_TRY(mount_pack(self, view->packs[i]));
        else
            withheld = view->packs[i];
    }
    return withheld && !gt_router_at(self->router, earlier)
               ? gt_tenant_require(view, withheld, NULL, NULL, self->task.error)
               : GT_OK;
}

gt_status gt_hosting_mount(gt_hosting *hosting, gt_router *router, const gt_context *context,
                           gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    mounter self = {.hosting = hosting, .router = router};
    GT_TRY(gt_task_begin(&self.task, context ? context : &hosting->bundle->context, arena, error));
    return gt_task_end(&self.task, mount_allowed(&self));
}
