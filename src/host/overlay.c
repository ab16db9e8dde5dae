/* Presents a bundle's own assets as an archive, so that they are served and checked as a pack's. */
#include "host/hosting.h"

static gt_status stream_file(const gt_archive *archive, gt_cursor *cursor,
                             const gt_archive_entry *entry, gt_sink sink, void *user,
                             gt_error *error)
{
    (void)cursor;
    const gt_bundle *bundle = archive->detail;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task task = {bundle->context, arena, error};
    return gt_bundle_stream(&task, bundle, entry->detail, sink, user);
}

static gt_status add_to_hash(void *hasher, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    gt_hasher_add(hasher, bytes, size);
    return GT_OK;
}

static gt_status add_file(const gt_task *task, gt_archive *assets, const gt_bundle_file *file)
{
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    GT_TRY(gt_bundle_stream(task, assets->detail, file, add_to_hash, &hasher));
    const gt_hash digest = gt_hasher_end(&hasher);
    gt_archive_entry *entry = &assets->entries[assets->count];
    *entry = (gt_archive_entry){{file->name, file->size}, .detail = file};
    memcpy(entry->info.digest, digest.bytes, sizeof entry->info.digest);
    assets->by_name[assets->count++] = entry; /* The bundle's files are sorted already. */
    return GT_OK;
}

gt_status gt_hosting_list_assets(const gt_task *task, const gt_hosting *hosting, gt_archive *assets)
{
    static const gt_container files_of_bundle = {"bundle", .stream = stream_file};
    const gt_bundle *bundle = hosting->bundle;
    *assets = (gt_archive){&files_of_bundle,
                           {bundle->name},
                           GT_NEW_ARRAY(hosting->arena, gt_archive_entry, bundle->count + 1),
                           GT_NEW_ARRAY(hosting->arena, gt_archive_entry *, bundle->count + 1),
                           .detail = bundle};
    if (!assets->entries || !assets->by_name)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < bundle->count; i++) {
        const gt_bundle_file *file = &bundle->members[i].info;
        if (file->kind == GT_BUNDLE_REGULAR && gt_starts_with(file->name, "assets/"))
            GT_TRY(add_file(task, assets, file));
    }
    return GT_OK;
}
