/* Opens a bundle for one tenant or team, and closes what was opened for them. */
#include "host/hosting.h"

#include "base/options.h"
#include "bundle/format/gmap.h"

GT_DEFINE_OWNED(gt_hosting, gt_hosting_close)

static gt_status require_a_pack(const gt_hosting *self, gt_error *error)
{
    const gt_tenant_view *view = self->view;
    for (size_t i = 0; i < view->pack_count; i++)
        if (view->packs[i]->may_load)
            return GT_OK;
    if (view->pack_count)
        return gt_tenant_require(view, view->packs[0], NULL, NULL, error);
    return gt_fail(error, GT_ERR_INVALID, "%s holds no pack for %s", self->bundle->name, view->who);
}

gt_status gt_hosting_open(gt_bundle *bundle, const gt_hosting_options *options,
                          gt_hosting **hosting, gt_error *error)
{
    *hosting = NULL;
    gt_hosting_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_hosting) self = GT_NEW(arena, gt_hosting);
    if (!self)
        return gt_fail_memory(error);
    self->arena = GT_STEAL(arena);
    self->bundle = gt_bundle_share(bundle);
    self->tenant = given.tenant ? gt_arena_text(self->arena, given.tenant) : GT_DEFAULT_TENANT;
    self->team = gt_arena_text(self->arena, given.team);
    GT_TRY(gt_arena_check(self->arena, error));

    const gt_tenant_options whose = {sizeof whose, given.context, self->tenant, self->team};
    GT_TRY(gt_tenant_view_of(bundle, &whose, self->arena, &self->view, error));
    GT_TRY(require_a_pack(self, error));
    *hosting = GT_STEAL(self);
    return GT_OK;
}

void gt_hosting_close(gt_hosting *hosting)
{
    if (!hosting)
        return;
    for (size_t i = 0; i < hosting->count; i++)
        gt_loaded_pack_release(hosting->packs[i].loaded);
    for (const gt_mounted_pack *each = hosting->mounted; each; each = each->next)
        gt_pack_close(each->opened);
    gt_bundle_close(hosting->bundle);
    gt_arena_free(hosting->arena);
}
