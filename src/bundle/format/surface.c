/* The rules between the manifest and the lock, and their typed form. */
#include "bundle/format/documents.h"

static gt_status require(const gt_task *task, const char *file, const gt_value *document,
                         const char *key, const char *wanted)
{
    const char *found = gt_get_text(document, key);
    if (gt_text_is(found, wanted))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "%s: %s is \"%s\", not \"%s\"", file, key, found,
                   wanted);
}

static gt_status require_same(const gt_task *task, const gt_value *manifest, const gt_value *lock,
                              const char *key)
{
    const char *ours = gt_get_text(manifest, key), *locked = gt_get_text(lock, key);
    if (gt_text_is(ours, locked))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID,
                   "%s is \"%s\" in the manifest, but \"%s\" in the lock", key, ours, locked);
}

static gt_status check_rules(const gt_task *task, const gt_value *manifest, const gt_value *lock)
{
    GT_TRY(require(task, GT_BUNDLE_MANIFEST_FILE, manifest, "format_version", GT_BUNDLE_FORMAT));
    if (gt_is_blank(gt_get_text(manifest, "bundle_id")))
        return gt_fail(task->error, GT_ERR_INVALID, GT_BUNDLE_MANIFEST_FILE ": bundle_id is blank");
    GT_TRY(require_same(task, manifest, lock, "bundle_id"));
    GT_TRY(require_same(task, manifest, lock, "requested_mode"));
    GT_TRY(require(task, GT_BUNDLE_MANIFEST_FILE, manifest, "artifact_extension",
                   GT_BUNDLE_EXTENSION));
    GT_TRY(
        require(task, GT_BUNDLE_SHIPPED_LOCK_FILE, lock, "workspace_root", GT_BUNDLE_SOURCE_FILE));
    GT_TRY(require(task, GT_BUNDLE_SHIPPED_LOCK_FILE, lock, "lock_file", GT_BUNDLE_LOCK_FILE));
    if (!gt_value_equal(gt_get(manifest, "generated_setup_files"),
                        gt_get(lock, "setup_state_files")))
        return gt_fail(task->error, GT_ERR_INVALID,
                       "the lock's setup_state_files are not the manifest's generated_setup_files");
    return GT_OK;
}

typedef void (*record_reader)(gt_arena *arena, const gt_value *record, void *typed);

/* An array of pointers to structs of `size` bytes. NULL, with the arena marked, if memory ran out.
 */
static void *typed_list(gt_arena *arena, const gt_value *records, size_t size, record_reader decode,
                        size_t *count)
{
    *count = gt_value_count(records);
    void **pointers = GT_NEW_ARRAY(arena, void *, *count);
    char *structs = gt_arena_array(arena, *count, size);
    for (size_t i = 0; pointers && structs && i < *count; i++) {
        pointers[i] = structs + i * size;
        decode(arena, gt_value_at(records, i), pointers[i]);
    }
    return (void *)pointers;
}

static void read_decision(gt_arena *arena, const gt_value *record, void *typed)
{
    (void)arena;
    *(gt_bundle_policy *)typed =
        (gt_bundle_policy){gt_get_text(record, "reference"), gt_get_text(record, "policy")};
}

static void read_target(gt_arena *arena, const gt_value *record, void *typed)
{
    gt_bundle_target *target = typed;
    target->path = gt_get_text(record, "path");
    target->tenant = gt_get_text(record, "tenant");
    target->team = gt_get_text(record, "team");
    target->default_policy = gt_get_text(record, "default_policy");
    target->tenant_gmap = gt_get_text(record, "tenant_gmap");
    target->team_gmap = gt_get_text(record, "team_gmap");
    target->policies = typed_list(arena, gt_get(record, "app_pack_policies"),
                                  sizeof(gt_bundle_policy), read_decision, &target->policy_count);
}

static void read_dependency(gt_arena *arena, const gt_value *record, void *typed)
{
    (void)arena;
    *(gt_bundle_dependency *)typed =
        (gt_bundle_dependency){gt_get_text(record, "reference"), gt_get_text(record, "digest")};
}

static void read_catalog(gt_arena *arena, const gt_value *record, void *typed)
{
    (void)arena;
    gt_bundle_catalog *catalog = typed;
    catalog->requested_ref = gt_get_text(record, "requested_ref");
    catalog->resolved_ref = gt_get_text(record, "resolved_ref");
    catalog->digest = gt_get_text(record, "digest");
    catalog->source = gt_get_text(record, "source");
    gt_value_uint(gt_get(record, "item_count"), &catalog->item_count);
    catalog->item_ids = gt_get(record, "item_ids");
    catalog->cache_path = gt_get_text(record, "cache_path");
}

static void read_manifest(gt_arena *arena, const gt_value *record, gt_bundle_manifest *manifest)
{
    manifest->document = record;
    manifest->format_version = gt_get_text(record, "format_version");
    manifest->bundle_id = gt_get_text(record, "bundle_id");
    manifest->bundle_name = gt_get_text(record, "bundle_name");
    manifest->requested_mode = gt_get_text(record, "requested_mode");
    manifest->locale = gt_get_text(record, "locale");
    manifest->artifact_extension = gt_get_text(record, "artifact_extension");
    manifest->resolved_files = gt_get(record, "generated_resolved_files");
    manifest->setup_files = gt_get(record, "generated_setup_files");
    manifest->app_packs = gt_get(record, "app_packs");
    manifest->extension_providers = gt_get(record, "extension_providers");
    manifest->catalogs = gt_get(record, "catalogs");
    manifest->hooks = gt_get(record, "hooks");
    manifest->subscriptions = gt_get(record, "subscriptions");
    manifest->capabilities = gt_get(record, "capabilities");
    manifest->targets = typed_list(arena, gt_get(record, "resolved_targets"),
                                   sizeof(gt_bundle_target), read_target, &manifest->target_count);
}

static void read_lock(gt_arena *arena, const gt_value *record, gt_bundle_lock *lock)
{
    lock->document = gt_value_without(arena, record, "env_id");
    gt_value_uint(gt_get(record, "schema_version"), &lock->schema_version);
    lock->bundle_id = gt_get_text(record, "bundle_id");
    lock->env_id = gt_get_text(record, "env_id");
    lock->requested_mode = gt_get_text(record, "requested_mode");
    lock->execution = gt_get_text(record, "execution");
    lock->cache_policy = gt_get_text(record, "cache_policy");
    lock->tool_version = gt_get_text(record, "tool_version");
    lock->build_format_version = gt_get_text(record, "build_format_version");
    lock->workspace_root = gt_get_text(record, "workspace_root");
    lock->lock_file = gt_get_text(record, "lock_file");
    lock->catalogs = typed_list(arena, gt_get(record, "catalogs"), sizeof(gt_bundle_catalog),
                                read_catalog, &lock->catalog_count);
    lock->app_packs = typed_list(arena, gt_get(record, "app_packs"), sizeof(gt_bundle_dependency),
                                 read_dependency, &lock->app_pack_count);
    lock->extension_providers =
        typed_list(arena, gt_get(record, "extension_providers"), sizeof(gt_bundle_dependency),
                   read_dependency, &lock->extension_provider_count);
    lock->setup_files = gt_get(record, "setup_state_files");
}

#define PUT_FROM(map, from, ...) put_from(map, from, (const char *const[]){__VA_ARGS__, NULL})
static void put_from(gt_value *map, const gt_value *from, const char *const *keys)
{
    for (; *keys; keys++)
        gt_put(map, *keys, gt_get(from, *keys));
}

static void put_files(gt_value *map, const gt_value *manifest, const char *key, const char *kind)
{
    gt_value *files = gt_put_list(map, key);
    GT_EACH_ITEM (path, gt_get(manifest, key)) {
        gt_value *file = gt_push_map(files);
        gt_put(file, "path", path);
        gt_put_text(file, "kind", kind);
    }
}

static const gt_value *merge(gt_arena *arena, const gt_value *manifest, const gt_value *lock)
{
    gt_value *map = gt_new_map(arena);
    PUT_FROM(map, manifest, "format_version", "bundle_id", "bundle_name", "requested_mode",
             "locale");
    PUT_FROM(map, lock, "execution", "cache_policy", "workspace_root", "lock_file", "app_packs",
             "extension_providers", "catalogs");
    PUT_FROM(map, manifest, "hooks", "subscriptions", "capabilities", "resolved_targets");
    put_files(map, manifest, "generated_resolved_files", "resolved");
    put_files(map, manifest, "generated_setup_files", "setup_state");
    return map;
}

gt_status gt_bundle_surface_of(const gt_task *task, const gt_value *manifest, const gt_value *lock,
                               gt_bundle_surface *surface)
{
    GT_TRY(check_rules(task, manifest, lock));
    gt_bundle_manifest *typed_manifest = GT_NEW(task->arena, gt_bundle_manifest);
    gt_bundle_lock *typed_lock = GT_NEW(task->arena, gt_bundle_lock);
    if (!typed_manifest || !typed_lock)
        return gt_fail_memory(task->error);
    read_manifest(task->arena, manifest, typed_manifest);
    read_lock(task->arena, lock, typed_lock);
    *surface = (gt_bundle_surface){merge(task->arena, manifest, lock), typed_manifest, typed_lock};
    return gt_arena_check(task->arena, task->error);
}
