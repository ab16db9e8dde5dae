/* Reads from an open pack. Nothing here changes the pack, so any thread may call it. */
#include "pack/read/pack.h"

void gt_pack_close(gt_pack *pack)
{
    if (!pack)
        return;
    gt_archive_release(&pack->archive);
    gt_arena_free(pack->arena);
}

const gt_manifest *gt_pack_manifest(const gt_pack *pack)
{
    return &pack->manifest;
}

const gt_report *gt_pack_report(const gt_pack *pack)
{
    return &pack->report;
}

const char *gt_pack_container(const gt_pack *pack)
{
    return pack->archive.container->name;
}

uint64_t gt_pack_size(const gt_pack *pack)
{
    return pack->archive.input.size;
}

size_t gt_pack_entry_count(const gt_pack *pack)
{
    return pack->archive.count;
}

const gt_entry *gt_pack_entry_at(const gt_pack *pack, size_t index)
{
    return index < pack->archive.count ? &pack->archive.by_name[index]->info : NULL;
}

const gt_entry *gt_pack_find(const gt_pack *pack, const char *name)
{
    const gt_archive_entry *entry = gt_archive_find(&pack->archive, name);
    return entry ? &entry->info : NULL;
}

bool gt_pack_is_seal(const gt_pack *pack, const gt_entry *entry)
{
    static const char *const names[] = {GT_SBOM_CBOR_ENTRY,
                                        GT_SBOM_JSON_ENTRY,
                                        GT_ENVELOPE_ENTRY,
                                        GT_CHAIN_ENTRY,
                                        GT_CONTENT_SIGNATURE_ENTRY,
                                        GT_MANIFEST_SIGNATURE_ENTRY,
                                        NULL};
    const bool is_listed = entry->media_type || ((const gt_archive_entry *)entry)->in_manifest;
    return !is_listed && gt_starts_with(entry->name, pack->root) &&
           gt_text_in(entry->name + strlen(pack->root), names);
}

static gt_status check_entry(const gt_pack *pack, const gt_entry *entry, gt_error *error)
{
    if (!entry)
        return gt_fail_at(error, GT_ERR_NOT_FOUND, pack->archive.input.name, 0,
                          "the pack has no such entry");
    return GT_OK;
}

gt_status gt_pack_read(const gt_pack *pack, const gt_entry *entry, gt_arena *arena,
                       const void **bytes, gt_error *error)
{
    GT_TRY(check_entry(pack, entry, error));
    char *content = gt_arena_bytes(arena, entry->size);
    if (!content)
        return gt_fail_memory(error);
    GT_TRY(gt_archive_copy(&pack->archive, NULL, (const gt_archive_entry *)entry, content, error));
    *bytes = content;
    return GT_OK;
}

gt_status gt_pack_stream(const gt_pack *pack, const gt_entry *entry, gt_sink sink, void *user,
                         gt_error *error)
{
    GT_TRY(check_entry(pack, entry, error));
    return gt_archive_stream(&pack->archive, NULL, (const gt_archive_entry *)entry, sink, user,
                             error);
}

gt_status gt_pack_read_optional(const gt_task *task, const gt_pack *pack, const char *name,
                                gt_str *bytes)
{
    const gt_archive_entry *entry = gt_archive_find(&pack->archive, name);
    *bytes = (gt_str){0};
    return entry ? gt_archive_read(task, &pack->archive, entry, bytes) : GT_OK;
}
