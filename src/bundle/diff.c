/* Compares two bundles, by describing each as sections of named items. */
#include "pack/inspect/diff.h"

#include <gtpack/access.h>
#include <gtpack/inspect.h>

#include "bundle/bundle.h"
#include "pack/read/pack.h"

static void list_settings(gt_arena *arena, const gt_bundle *bundle, gt_value *items)
{
    static const char *const keys[] = {
        "bundle_id",           "bundle_name", "requested_mode", "locale",        "app_packs",
        "extension_providers", "catalogs",    "hooks",          "subscriptions", "capabilities"};
    for (size_t i = 0; i < GT_COUNT(keys); i++)
        gt_put(items, keys[i],
               gt_value_copy(arena, gt_get(bundle->surface.manifest->document, keys[i])));
}

/* Each decision is an item, so that one which is new says what it grants. */
static gt_status list_access(const gt_task *task, const gt_bundle *bundle, gt_value *items)
{
    const gt_value *decisions;
    GT_TRY(
        gt_access_list(bundle, NULL, NULL, &task->context, task->arena, &decisions, task->error));
    GT_EACH_ITEM (decision, decisions) {
        const char *team = gt_get_text(decision, "team");
        gt_put(items,
               gt_format(task->arena, "%s%s%s: %s", gt_get_text(decision, "tenant"),
                         team ? "/" : "", team ? team : "", gt_get_text(decision, "path")),
               gt_get(decision, "policy"));
    }
    return GT_OK;
}

static gt_status add_to_hash(void *hasher, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    gt_hasher_add(hasher, bytes, size);
    return GT_OK;
}

static gt_status describe_file(const gt_task *task, const gt_bundle *bundle,
                               const gt_bundle_file *file, gt_value *facts)
{
    if (file->kind != GT_BUNDLE_REGULAR) {
        const gt_squashfs_entry *entry = ((const gt_bundle_member *)file)->entry;
        gt_put_text(facts, "link", entry ? entry->target : NULL);
        return GT_OK;
    }
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    GT_TRY(gt_bundle_stream(task, bundle, file, add_to_hash, &hasher));
    const gt_hash digest = gt_hasher_end(&hasher);
    gt_put_uint(facts, "size", file->size);
    gt_put_text(facts, "blake3", gt_hash_hex(&digest).text);
    return GT_OK;
}

static gt_status list_pack(const gt_task *task, const gt_bundle *bundle, const gt_bundle_file *file,
                           const gt_value *content, gt_value *items)
{
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY(gt_bundle_open_pack(bundle, file, &task->context, &pack, task->error));
    gt_value *outline = gt_new_map(task->arena);
    gt_pack_outline(task, pack, outline);
    gt_put(outline, "blake3", gt_get(content, "blake3"));
    gt_put(items, file->name, gt_value_copy(task->arena, outline));
    return GT_OK;
}

static gt_status describe(const gt_task *task, const gt_bundle *bundle, gt_value *sections)
{
    list_settings(task->arena, bundle, gt_put_map(sections, "bundle"));
    gt_outline_signer(bundle->verdict.signer, bundle->verdict.signature_ok,
                      gt_put_map(sections, "signer"));
    GT_TRY(list_access(task, bundle, gt_put_map(sections, "access")));
    gt_value *packs = gt_put_map(sections, "packs"), *files = gt_put_map(sections, "files");
    for (size_t i = 0; i < bundle->count; i++) {
        const gt_bundle_file *file = &bundle->members[i].info;
        if (file->kind == GT_BUNDLE_FOLDER)
            continue;
        gt_value *content = gt_put_map(files, file->name);
        GT_TRY(describe_file(task, bundle, file, content));
        if (gt_bundle_file_is_pack(file))
            GT_TRY(list_pack(task, bundle, file, content, packs));
    }
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_bundle_diff(const gt_bundle *before, const gt_bundle *after, const gt_context *context,
                         gt_arena *arena, const gt_value **changes, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context ? context : &after->context, arena, error));
    gt_value *old_sections = gt_new_map(arena), *new_sections = gt_new_map(arena);
    GT_TRY(describe(&task, before, old_sections));
    GT_TRY(describe(&task, after, new_sections));
    return gt_task_end(&task, gt_diff_sections(&task, old_sections, new_sections, changes));
}
