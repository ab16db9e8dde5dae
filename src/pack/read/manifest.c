/* Holds what the readers of the manifest's shapes share. */
#include "pack/read/manifest.h"

const gt_schema gt_schema_of_stored_secret = {
    GT_FIELDS(GT_REQUIRED("key", GT_AS_TEXT), GT_DEFAULT("required", GT_AS_BOOL, "true")),
    .unknown = GT_UNKNOWN_KEEP};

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
