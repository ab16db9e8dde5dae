/* Picks the reader for a manifest's shape, and holds what it reads within the limits. */
#include "pack/format/growth.h"
#include "pack/read/manifest.h"
#include "value/codec/codec.h"

static const gt_manifest_reader *const readers[] = {
    [GT_MANIFEST_PACK_V1] = &gt_pack_v1_reader,
    [GT_MANIFEST_CLASSIC] = &gt_classic_reader,
    [GT_MANIFEST_CONTENT] = &gt_content_reader,
};

const gt_manifest_reader *gt_manifest_reader_of(const gt_pack *pack)
{
    return readers[pack->manifest.shape];
}

/* Records that have the same id share the manifest's notes on it, so each use is counted. */
static gt_status weigh_notes(gt_growth *growth, const gt_manifest *manifest)
{
    for (size_t i = 0; i < manifest->flow_count; i++)
        GT_TRY(gt_growth_add_value(growth, manifest->flows[i]->tags));
    for (size_t i = 0; i < manifest->component_count; i++) {
        const gt_component *component = manifest->components[i];
        GT_TRY(gt_growth_add_value(growth, component->operations));
        GT_TRY(gt_growth_add(growth, gt_str_of(component->source).size +
                                         gt_str_of(component->digest).size +
                                         gt_str_of(component->wasm_entry).size));
    }
    return GT_OK;
}

/* Several flows may name one file, which is then parsed for each. */
static gt_status weigh_shared_files(gt_growth *growth, const gt_pack *pack)
{
    const char *key = gt_manifest_reader_of(pack)->flow_file_key;
    gt_index seen = {0};
    for (size_t i = 0; key && i < pack->manifest.flow_count; i++) {
        const gt_entry *file = gt_pack_find(pack, gt_get_text(pack->flows[i]->record, key));
        if (file && gt_index_add(&seen, pack->arena, gt_str_of(file->name), i) != i)
            GT_TRY(gt_growth_add(growth, file->size));
    }
    return GT_OK;
}

static gt_status weigh(const gt_task *task, const gt_pack *pack)
{
    gt_growth growth = gt_growth_begin(task);
    GT_TRY(weigh_notes(&growth, &pack->manifest));
    return weigh_shared_files(&growth, pack);
}

static gt_status read_shape(const gt_task *task, gt_pack *pack)
{
    GT_TRY(gt_manifest_reader_of(pack)->read(task, pack));
    return weigh(task, pack);
}

static gt_status read_whole(const gt_task *task, gt_pack *pack, gt_str bytes)
{
    GT_TRY(gt_cbor_parse(task, bytes, GT_MANIFEST_ENTRY, &pack->manifest.document));

    for (size_t shape = 0; shape < GT_COUNT(readers); shape++) {
        if (!gt_get(pack->manifest.document, readers[shape]->telltale))
            continue;
        pack->manifest.shape = (gt_manifest_shape)shape;
        const gt_status status = read_shape(task, pack);
        if (status != GT_OK)
            gt_error_locate(task->error, GT_MANIFEST_ENTRY, 0);
        return status;
    }
    return gt_fail_at(task->error, GT_ERR_INVALID, GT_MANIFEST_ENTRY, 0,
                      "it has none of schema_version, meta and pack_format_version, so it is no "
                      "manifest that this version knows");
}

static gt_status read_outlined(const gt_task *task, gt_pack *pack, gt_str bytes)
{
    GT_AUTO(gt_outline) outline = {0};
    GT_TRY(gt_outline_make(task, bytes, &outline));
    GT_TRY(gt_cbor_parse(task, gt_buffer_str(&outline.rest), NULL, &pack->manifest.document));
    pack->manifest.shape = GT_MANIFEST_PACK_V1;
    GT_TRY(gt_pack_v1_read_outlined(task, pack, &outline));
    return weigh(task, pack);
}

static gt_status load(const gt_task *task, const gt_pack *pack, gt_str *bytes)
{
    GT_TRY(gt_pack_read_optional(
        task, pack, gt_format(task->arena, "%s" GT_MANIFEST_ENTRY, pack->root), bytes));
    if (!bytes->data)
        return gt_fail(task->error, GT_ERR_DAMAGED, "the pack has no " GT_MANIFEST_ENTRY);
    return GT_OK;
}

gt_status gt_manifest_read(const gt_task *task, gt_pack *pack)
{
    gt_str bytes;
    GT_TRY(load(task, pack, &bytes));
    return read_whole(task, pack, bytes);
}

/* The outline can only accept a manifest. Whatever it does not accept is read whole, so that a
 * fault is described in one way only. */
gt_status gt_manifest_check(const gt_task *task, gt_pack *pack)
{
    enum {
        WORTH_AN_OUTLINE = 128 << 10
    };
    gt_str bytes;
    GT_TRY(load(task, pack, &bytes));
    if (bytes.size < WORTH_AN_OUTLINE)
        return read_whole(task, pack, bytes);
    const gt_status status = read_outlined(task, pack, bytes);
    if (status == GT_OK || status == GT_ERR_CANCELLED)
        return status;
    gt_manifest_clear(pack);
    return read_whole(task, pack, bytes);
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

gt_status gt_pack_flow_graphs(const gt_pack *pack, gt_arena *arena, gt_graph **graphs,
                              gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, &pack->context, arena, error));
    gt_growth growth = gt_growth_begin(&task);
    *graphs = GT_NEW_ARRAY(arena, gt_graph, pack->manifest.flow_count);
    if (!*graphs)
        return gt_fail_memory(error);
    for (size_t i = 0; i < pack->manifest.flow_count; i++) {
        const gt_flow *flow = pack->manifest.flows[i];
        const gt_value *document;
        GT_TRY(decode_flow(&task, pack, flow, &growth, &document));
        GT_TRY(gt_graph_decode(&task, flow->id, document, &(*graphs)[i]));
    }
    return gt_task_end(&task, GT_OK);
}
