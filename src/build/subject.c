/* Presents a source to the checks as if it were a pack, with as much as the steps could read. */
#include "base/text/path.h"
#include "build/builder.h"
#include "build/contents/plan.h"

static const char *name_at(const void *contents, size_t index)
{
    return gt_plan_items(contents)[index].name;
}

static bool has_entries_under(const gt_contents *contents, const char *folder)
{
    const size_t size = strlen(folder);
    for (size_t i = 0; i < gt_plan_count(contents); i++) {
        const char *name = name_at(contents, i);
        if (strncmp(name, folder, size) == 0 && name[size] == '/')
            return true;
    }
    return false;
}

static bool is_planned(const void *owner, const char *name)
{
    const gt_contents *contents = owner;
    const gt_source *source = contents->source;
    if (gt_plan_find(contents, name))
        return true;
    /* The lists that say what is packed may be among the fields that were wrong. */
    return source->pack.salvaged &&
           gt_is_file(gt_path_join(source->task->arena, source->folder.path, name));
}

static gt_file_kind look_in_plan(const void *contents, const char *name)
{
    if (is_planned(contents, name))
        return GT_FILE_REGULAR;
    return has_entries_under(contents, name) ? GT_FILE_DIRECTORY : GT_FILE_MISSING;
}

static const char *file_in_plan(const void *contents, const char *name)
{
    const gt_item *item = gt_plan_find(contents, name);
    return item && item->origin == GT_ITEM_FILE ? item->from.file.path : NULL;
}

static void describe_toml(const gt_builder *builder, gt_manifest *manifest)
{
    const gt_pack_source *pack = &builder->source.pack;
    const gt_value *table = pack->head;
    gt_value *dependencies = gt_new_list(builder->task.arena);
    GT_EACH_MEMBER (requirement, builder->source.pack.dependencies) {
        gt_value *dependency = gt_push_map(dependencies);
        gt_put_text(dependency, "pack_id", requirement->key.data);
        gt_put(dependency, "version_req", requirement->value);
    }
    *manifest = (gt_manifest){
        .shape = GT_MANIFEST_CONTENT,
        .id = pack->id,
        .name = pack->name,
        .version = pack->version,
        .description = gt_get_text(table, "description"),
        .license = gt_get_text(table, "license"),
        .homepage = gt_get_text(table, "homepage"),
        .authors = gt_get(table, "authors"),
        .dependencies = dependencies,
        .config = gt_get(pack->checked, "config"),
        .entry_flows = gt_map_keys(builder->task.arena, builder->source.pack.flows),
    };
}

static void describe_yaml(const gt_builder *builder, gt_manifest *manifest)
{
    gt_arena *arena = builder->task.arena;
    const gt_pack_source *pack = &builder->source.pack;
    gt_value *authors = gt_new_list(arena), *entrypoints = gt_new_list(arena);
    if (pack->publisher)
        gt_push_text(authors, pack->publisher);
    for (size_t i = 0; builder->source.examining && i < builder->source.flow_count; i++)
        GT_EACH_ITEM (entrypoint, builder->source.flows[i].entrypoints)
            gt_push(entrypoints, entrypoint);
    const bool has_kind = gt_get(pack->checked, "kind");
    *manifest = (gt_manifest){
        .shape = has_kind && gt_builds_classic(&builder->source) ? GT_MANIFEST_CLASSIC
                                                                 : GT_MANIFEST_PACK_V1,
        .id = pack->id,
        .name = pack->name ? pack->name : pack->id,
        .version = pack->version,
        .kind = has_kind ? pack->kind->stored : NULL,
        .authors = authors,
        .dependencies = pack->dependencies,
        .secrets = builder->contents.secrets,
        .entry_flows = gt_text_set(arena, entrypoints),
        .extensions = builder->contents.extensions,
    };
}

static gt_component describe_component(const gt_builder *builder, const gt_source_component *own)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *listed = gt_get(gt_get(builder->contents.toml_manifest, "components"), own->id);
    return (gt_component){
        .id = own->id,
        .version = gt_get_text(own->manifest, "version"),
        .world = listed ? gt_get_text(listed, "interface") : gt_get_text(own->manifest, "world"),
        .wasm_entry =
            listed ? gt_get_text(listed, "path") : gt_format(arena, GT_WASM_ENTRY, own->id),
        .operations = gt_operation_names(arena, own),
        .record = own->manifest,
    };
}

static gt_status add_components(const gt_builder *builder, gt_manifest *manifest)
{
    gt_arena *arena = builder->task.arena;
    const size_t count = builder->source.components.count;
    gt_source_component **sorted = gt_components_sorted(&builder->source);
    gt_component *components = GT_NEW_ARRAY(arena, gt_component, count);
    const gt_component **pointers = GT_NEW_ARRAY(arena, const gt_component *, count);
    if (!sorted || !components || !pointers)
        return gt_fail_memory(builder->task.error);
    for (size_t i = 0; i < count; i++) {
        components[i] = describe_component(builder, sorted[i]);
        pointers[i] = &components[i];
    }
    manifest->components = pointers;
    manifest->component_count = count;
    return GT_OK;
}

static const gt_value *locked_ids(const gt_builder *builder)
{
    gt_value *ids = gt_new_map(builder->task.arena);
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &builder->resolver.locked)
        gt_put_bool(ids, locked->id, true);
    return ids;
}

gt_status gt_step_check(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const bool is_toml = builder->source.folder.form == GT_FORM_TOML;
    const size_t flow_count = builder->source.lost & GT_OF_FLOWS ? 0 : builder->source.flow_count;
    gt_manifest *manifest = GT_NEW(task->arena, gt_manifest);
    gt_checked_flow *flows = GT_NEW_ARRAY(task->arena, gt_checked_flow, flow_count);
    if (!manifest || !flows)
        return gt_fail_memory(task->error);
    (is_toml ? describe_toml : describe_yaml)(builder, manifest);
    GT_TRY(add_components(builder, manifest));
    for (size_t i = 0; i < flow_count; i++) {
        const gt_source_flow *flow = &builder->source.flows[i];
        const char *id = is_toml ? gt_value_key(builder->source.pack.flows, i) : flow->compiled.id;
        flows[i] = (gt_checked_flow){gt_graph_outline(id, flow->compiled.graph), flow->file.path,
                                     flow->compiled.broken, flow->entrypoints};
        if (builder->source.examining || is_toml)
            GT_TRY(gt_graph_decode(task, id, flow->compiled.graph, &flows[i].graph));
    }
    builder->subject = (gt_subject){
        .task = task,
        .manifest = manifest,
        .flows = flows,
        .flow_count = flow_count,
        .entries = {&builder->contents, gt_plan_count(&builder->contents), name_at, is_planned,
                    look_in_plan, file_in_plan},
        .document = builder->source.folder.document.path,
        .folder = builder->source.folder.path,
        .locked = locked_ids(builder),
        .components_unknown = (builder->source.lost & GT_OF_COMPONENTS) ||
                              (is_toml && !builder->source.pack.dependencies),
        .flows_unknown = !gt_source_knows_flows(&builder->source),
        .building = !builder->source.examining,
        .allow_oci_tags = builder->options.allow_oci_tags,
    };
    return gt_check_subject(&builder->subject, &builder->routes);
}
