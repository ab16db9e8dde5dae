/* Picks a tenant's packs out of a bundle, and holds them to its rules. */
#include <gtpack/tenant.h>

#include "base/index.h"
#include "bundle/bundle.h"
#include "bundle/format/gmap.h"

typedef struct picker {
    gt_arena *arena;
    const gt_bundle *bundle;
    gt_tenant_view *view;
    const gt_tenant_pack **packs;
    gt_index scopes; /* by an app pack's name: the narrowest scope that has it */
} picker;

static void judge(const gt_access *access, gt_tenant_pack *pack)
{
    const gt_access_rule *rule = gt_access_decide(access, pack->name, NULL, NULL);
    const bool unnamed = !rule || gt_text_is(rule->path, "_");
    pack->may_serve = (rule && rule->allows) || (pack->provider && unnamed);
    pack->may_load = pack->may_serve || gt_access_reaches(access, pack->name);
}

static void pick_folder(picker *self, const char *folder, size_t scope)
{
    for (size_t i = 0; i < self->bundle->count; i++) {
        const gt_bundle_file *file = &self->bundle->members[i].info;
        if (!gt_starts_with(file->name, folder) || !gt_bundle_file_is_pack(file))
            continue;
        const char *name = gt_access_pack_id(self->arena, file->name);
        const bool provider = gt_text_is(folder, "providers/");
        if (!provider && gt_index_add(&self->scopes, self->arena, gt_str_of(name), scope) != scope)
            continue;
        gt_tenant_pack *pack = GT_NEW(self->arena, gt_tenant_pack);
        if (!pack)
            return;
        *pack = (gt_tenant_pack){file, name, provider};
        judge(self->view->access, pack);
        self->packs[self->view->pack_count++] = pack;
    }
}

gt_status gt_tenant_view_of(const gt_bundle *bundle, const gt_tenant_options *options,
                            gt_arena *arena, const gt_tenant_view **view, gt_error *error)
{
    gt_tenant_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    const char *tenant = given.tenant ? given.tenant : GT_DEFAULT_TENANT, *team = given.team;
    picker self = {arena, bundle, GT_NEW(arena, gt_tenant_view),
                   GT_NEW_ARRAY(arena, const gt_tenant_pack *, bundle->count)};
    if (!self.view || !self.packs)
        return gt_fail_memory(error);
    GT_TRY(gt_access_read(bundle, tenant, team, given.context, arena, &self.view->access, error));
    self.view->packs = self.packs;
    self.view->who = team ? gt_format(arena, "team \"%s\" of tenant \"%s\"", team, tenant)
                          : gt_format(arena, "tenant \"%s\"", tenant);

    const char *const folders[] = {
        team ? gt_format(arena, "tenants/%s/teams/%s/packs/", tenant, team) : NULL,
        gt_format(arena, "tenants/%s/packs/", tenant), "packs/", "providers/"};
    GT_TRY(gt_arena_check(arena, error));
    for (size_t scope = team ? 0 : 1; scope < GT_COUNT(folders); scope++)
        pick_folder(&self, folders[scope], scope);
    *view = self.view;
    return gt_arena_check(arena, error);
}

gt_status gt_tenant_require(const gt_tenant_view *view, const gt_tenant_pack *pack,
                            const char *flow, const char *node, gt_error *error)
{
    const gt_access_rule *rule = gt_access_decide(view->access, pack->name, flow, node);
    if (rule && rule->allows)
        return GT_OK;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const char *path = pack->name;
    if (flow)
        path = gt_format(arena, "%s/%s%s%s", path, flow, node ? "/" : "", node ? node : "");
    const char *why =
        rule ? gt_format(arena, "%s:%u has \"%s = forbidden\"", rule->file, rule->line, rule->path)
             : "no rule allows it";
    return gt_hint(
        gt_fail(error, GT_ERR_UNTRUSTED, "%s may not reach %s: %s", view->who, path, why), error,
        "`greentic-bundle access allow` changes a workspace's rules");
}
