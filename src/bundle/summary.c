/* What `info` tells of a bundle. */
#include "base/text/path.h"
#include "bundle/bundle.h"
#include "pack/read/pack.h"

typedef struct summary {
    const gt_task *task;
    const gt_bundle *bundle;
    /* By a pack's file name: its position, and once it is read its version. Null if several packs
     * have that name. */
    gt_value *by_name;
} summary;

static void index_packs(const summary *self)
{
    for (size_t i = 0; i < self->bundle->count; i++) {
        const gt_bundle_file *file = &self->bundle->members[i].info;
        const char *name = gt_path_name(file->name);
        if (!gt_bundle_file_is_pack(file))
            continue;
        if (gt_get(self->by_name, name))
            gt_put_text(self->by_name, name, NULL);
        else
            gt_put_uint(self->by_name, name, i);
    }
}

static gt_status read_version(const summary *self, const char *name)
{
    uint64_t position;
    if (!gt_value_uint(gt_get(self->by_name, name), &position))
        return GT_OK;
    gt_context quiet = self->task->context;
    quiet.diagnose = NULL;
    GT_OWNED(gt_pack) pack = NULL;
    gt_error cause;
    const gt_status status = gt_bundle_open_pack(
        self->bundle, &self->bundle->members[position].info, &quiet, &pack, &cause);
    if (status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED)
        return gt_fail(self->task->error, status, "%s", cause.message);
    if (status != GT_OK)
        gt_warn(self->task, "BUNDLE_PACK_UNREADABLE", cause.file, 0, "%s", cause.message);
    gt_put_text(self->by_name, name, pack ? pack->manifest.version : NULL);
    return GT_OK;
}

/* Its last part, without a tag or a digest. */
static const char *file_name_of(gt_arena *arena, const char *reference)
{
    const char *last = gt_path_name(reference);
    const char *stem = gt_arena_str(arena, (gt_str){last, strcspn(last, "@:")});
    return gt_ends_with(stem, ".gtpack") ? stem : gt_format(arena, "%s.gtpack", stem);
}

static gt_status add_packs(const summary *self, gt_value *list,
                           const gt_bundle_dependency *const *locked, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        gt_value *item = gt_push_map(list);
        gt_put_text(item, "reference", locked[i]->reference);
        const char *name = file_name_of(self->task->arena, locked[i]->reference);
        GT_TRY(read_version(self, name));
        gt_put_text(item, "version", gt_get_text(self->by_name, name));
        gt_put_text(item, "digest", locked[i]->digest);
    }
    return GT_OK;
}

static void put_access(gt_arena *arena, gt_value *access, const gt_bundle_manifest *manifest)
{
    gt_value *tenants = gt_new_list(arena), *tenant = NULL;
    uint64_t all_teams = 0, teams = 0;
    const gt_value *targets = gt_get(manifest->document, "resolved_targets");
    GT_EACH_ITEM (target, gt_list_sorted_by(arena, targets, "tenant")) {
        const bool is_new = !gt_value_equal(gt_get(target, "tenant"), gt_get(tenant, "tenant"));
        const bool is_team = gt_get(target, "team") != NULL;
        tenant = is_new ? gt_push_map(tenants) : tenant;
        teams = (is_new ? 0 : teams) + is_team;
        all_teams += is_team;
        gt_put(tenant, "tenant", gt_get(target, "tenant"));
        gt_put_uint(tenant, "team_count", teams);
        if (is_new || !is_team)
            gt_put(tenant, "default_policy", gt_get(target, "default_policy"));
    }
    gt_put_uint(access, "tenants", gt_value_count(tenants));
    gt_put_uint(access, "teams", all_teams);
    gt_put(access, "targets", tenants);
}

static gt_status summarize(const summary *self, gt_value *map)
{
    const gt_bundle_manifest *manifest = self->bundle->surface.manifest;
    const gt_bundle_lock *lock = self->bundle->surface.lock;
    index_packs(self);
    gt_put_uint(map, "info_schema_version", 1);
    gt_put_text(map, "bundle_id", manifest->bundle_id);
    gt_put_text(map, "name", manifest->bundle_name);
    gt_put_text(map, "version", NULL);
    gt_put_text(map, "description", NULL);
    gt_put_text(map, "mode", manifest->requested_mode);
    gt_put_text(map, "locale", manifest->locale);
    GT_TRY(add_packs(self, gt_put_list(map, "app_packs"), lock->app_packs, lock->app_pack_count));
    GT_TRY(add_packs(self, gt_put_list(map, "extension_providers"), lock->extension_providers,
                     lock->extension_provider_count));
    gt_value *catalogs = gt_put_list(map, "catalogs");
    for (size_t i = 0; i < lock->catalog_count; i++) {
        gt_value *catalog = gt_push_map(catalogs);
        gt_put_text(catalog, "name", lock->catalogs[i]->resolved_ref);
        gt_put_uint(catalog, "item_count", lock->catalogs[i]->item_count);
    }
    put_access(self->task->arena, gt_put_map(map, "access"), manifest);
    gt_put(map, "capabilities", manifest->capabilities);
    gt_put(map, "hooks", manifest->hooks);
    gt_put(map, "subscriptions", manifest->subscriptions);
    return GT_OK;
}

gt_status gt_bundle_summarize(const gt_bundle *bundle, const gt_context *context, gt_arena *arena,
                              const gt_value **result, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context ? context : &bundle->context, arena, error));
    gt_value *map = gt_new_map(arena);
    *result = map;
    return gt_task_end(&task, summarize(&(summary){&task, bundle, gt_new_map(arena)}, map));
}
