/* Reading from an open pack. Nothing here changes it, so any thread may. */
#include "pack/read/pack.h"

#include "pack/format/growth.h"
#include "pack/read/manifest.h"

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

static gt_status decode_flow(const gt_task *task, const gt_pack *pack, const gt_flow *flow,
                             gt_growth *growth, const gt_value **graph)
{
    gt_status status = gt_manifest_reader_of(pack)->flow_graph(task, pack, flow, graph);
    if (status == GT_OK)
        status = gt_growth_add_value(growth, *graph);
    if (status != GT_OK)
        gt_error_locate(task->error, pack->archive.input.name, 0);
    return gt_task_end(task, status);
}

gt_status gt_pack_flow_graph(const gt_pack *pack, const gt_flow *flow, gt_arena *arena,
                             const gt_value **graph, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, &pack->context, arena, error));
    gt_growth growth = gt_growth_begin(&task);
    return decode_flow(&task, pack, flow, &growth, graph);
}

gt_status gt_pack_flow_graphs(const gt_pack *pack, gt_arena *arena, const gt_value **graphs,
                              gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, &pack->context, arena, error));
    gt_growth growth = gt_growth_begin(&task);
    gt_value *list = gt_new_list(arena);
    for (size_t i = 0; i < pack->manifest.flow_count; i++) {
        const gt_value *graph;
        GT_TRY(decode_flow(&task, pack, pack->manifest.flows[i], &growth, &graph));
        gt_push(list, graph);
    }
    *graphs = list;
    return gt_task_end(&task, GT_OK);
}
