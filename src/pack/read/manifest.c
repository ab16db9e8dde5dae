/* Picks the reader for a manifest's shape, and holds what the readers share. */
#include "pack/read/manifest.h"

#include "pack/format/growth.h"
#include "value/codec/codec.h"

static const gt_manifest_reader *const readers[] = {
    [GT_MANIFEST_PACK_V1] = &gt_pack_v1_reader,
    [GT_MANIFEST_CLASSIC] = &gt_classic_reader,
    [GT_MANIFEST_CONTENT] = &gt_content_reader,
};

const gt_schema gt_schema_of_stored_secret = {
    GT_FIELDS(GT_REQUIRED("key", GT_AS_TEXT), GT_DEFAULT("required", GT_AS_BOOL, "true")),
    .unknown = GT_UNKNOWN_KEEP};

const gt_manifest_reader *gt_manifest_reader_of(const gt_pack *pack)
{
    return readers[pack->manifest.shape];
}

void gt_manifest_clear(gt_pack *pack)
{
    const gt_value *none = gt_new_list(pack->arena), *nothing = gt_new_map(pack->arena);
    pack->manifest = (gt_manifest){
        .id = "",
        .name = "",
        .version = "",
        .authors = none,
        .capabilities = none,
        .dependencies = none,
        .secrets = none,
        .entry_flows = none,
        .interfaces = none,
        .extensions = nothing,
        .config = nothing,
    };
}

/* Records with one id share what the manifest notes under that id. */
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

static gt_status read_shape(const gt_task *task, gt_pack *pack)
{
    GT_TRY(gt_manifest_reader_of(pack)->read(task, pack));
    gt_growth growth = gt_growth_begin(task);
    GT_TRY(weigh_notes(&growth, &pack->manifest));
    return weigh_shared_files(&growth, pack);
}

gt_status gt_manifest_read(const gt_task *task, gt_pack *pack)
{
    gt_str bytes;
    GT_TRY(gt_pack_read_optional(
        task, pack, gt_format(task->arena, "%s" GT_MANIFEST_ENTRY, pack->root), &bytes));
    if (!bytes.data)
        return gt_fail(task->error, GT_ERR_DAMAGED, "the pack has no " GT_MANIFEST_ENTRY);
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

gt_status gt_manifest_reserve(const gt_task *task, gt_pack *pack, size_t flows, size_t components)
{
    pack->manifest.flows = pack->flows = GT_NEW_ARRAY(pack->arena, const gt_flow *, flows);
    pack->manifest.components = pack->components =
        GT_NEW_ARRAY(pack->arena, const gt_component *, components);
    return gt_arena_check(pack->arena, task->error);
}

gt_flow *gt_manifest_add_flow(gt_pack *pack, const char *id, const gt_value *record)
{
    gt_flow *flow = GT_NEW(pack->arena, gt_flow);
    if (!flow)
        return NULL;
    const gt_value *none = gt_new_list(pack->arena);
    *flow = (gt_flow){.id = id, .tags = none, .entrypoints = none, .record = record};
    pack->flows[pack->manifest.flow_count++] = flow;
    return flow;
}

gt_component *gt_manifest_add_component(gt_pack *pack, const char *id, const gt_value *record)
{
    gt_component *component = GT_NEW(pack->arena, gt_component);
    if (!component)
        return NULL;
    *component = (gt_component){.id = id, .operations = gt_new_list(pack->arena), .record = record};
    pack->components[pack->manifest.component_count++] = component;
    return component;
}

const char *gt_manifest_entry(const gt_pack *pack, const char *name)
{
    const gt_entry *entry = gt_pack_find(pack, name);
    return entry ? entry->name : NULL;
}
