/* A source, as far as the steps have got with it, as a subject of the checks. */
#include "base/text/path.h"
#include "build/contents/classic.h"
#include "build/contents/plan.h"
#include "build/pipeline.h"

static const char *name_at(const void *builder, size_t index)
{
    return gt_plan_items(builder)[index].name;
}

static bool has_entries_under(const gt_builder *builder, const char *folder)
{
    const size_t size = strlen(folder);
    for (size_t i = 0; i < gt_plan_count(builder); i++) {
        const char *name = name_at(builder, i);
        if (strncmp(name, folder, size) == 0 && name[size] == '/')
            return true;
    }
    return false;
}

static bool is_planned(const void *owner, const char *name)
{
    const gt_builder *builder = owner;
    if (gt_plan_find(builder, name))
        return true;
    /* The lists that say what is packed may be among the fields that were wrong. */
    return builder->salvaged &&
           gt_is_file(gt_path_join(builder->task.arena, builder->folder.path, name));
}

static gt_file_kind look_in_plan(const void *builder, const char *name)
{
    if (is_planned(builder, name))
        return GT_FILE_REGULAR;
    return has_entries_under(builder, name) ? GT_FILE_DIRECTORY : GT_FILE_MISSING;
}

static void describe_toml(const gt_builder *builder, gt_manifest *manifest)
{
    const gt_value *table = gt_get(builder->source, "pack");
    gt_value *dependencies = gt_new_list(builder->task.arena);
    GT_EACH_MEMBER (requirement, gt_get(builder->source, "dependencies")) {
        gt_value *dependency = gt_push_map(dependencies);
        gt_put_text(dependency, "pack_id", requirement->key.data);
        gt_put(dependency, "version_req", requirement->value);
    }
    *manifest = (gt_manifest){
        .shape = GT_MANIFEST_CONTENT,
        .id = gt_get_text(table, "name"),
        .name = gt_get_text(table, "name"),
        .version = gt_get_text(table, "version"),
        .description = gt_get_text(table, "description"),
        .license = gt_get_text(table, "license"),
        .homepage = gt_get_text(table, "homepage"),
        .authors = gt_get(table, "authors"),
        .dependencies = dependencies,
        .entry_flows = gt_map_keys(builder->task.arena, gt_get(builder->source, "flows")),
    };
}

static void describe_yaml(const gt_builder *builder, gt_manifest *manifest)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *source = builder->source, *name = gt_source_name(builder);
    gt_value *authors = gt_new_list(arena), *entrypoints = gt_new_list(arena);
    gt_push(authors, gt_get(source, "publisher"));
    for (size_t i = 0; builder->examining && i < builder->flow_count; i++)
        GT_EACH_ITEM (entrypoint, gt_get(builder->flows[i].entry, "entrypoints"))
            gt_push(entrypoints, entrypoint);
    const bool has_kind = gt_get(source, "kind");
    *manifest = (gt_manifest){
        .shape = has_kind && gt_builds_classic(builder) ? GT_MANIFEST_CLASSIC : GT_MANIFEST_PACK_V1,
        .id = gt_get_text(source, "pack_id"),
        .name = gt_value_text(name ? name : gt_get(source, "pack_id")),
        .version = gt_get_text(source, "version"),
        .kind = has_kind ? gt_source_kind(builder) : NULL,
        .authors = authors,
        .dependencies = gt_get(source, "dependencies"),
        .secrets = builder->secrets,
        .entry_flows = gt_text_set(arena, entrypoints),
        .extensions = builder->extensions,
    };
}

static gt_component describe_component(const gt_builder *builder, const gt_source_component *own)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *listed = gt_get(gt_get(builder->content.manifest, "components"), own->id);
    gt_value *operations = gt_new_list(arena);
    GT_EACH_ITEM (operation, gt_get(own->manifest, "operations"))
        gt_push(operations, gt_get(operation, "name"));
    return (gt_component){
        .id = own->id,
        .version = gt_get_text(own->manifest, "version"),
        .world = listed ? gt_get_text(listed, "interface") : gt_get_text(own->manifest, "world"),
        .wasm_entry =
            listed ? gt_get_text(listed, "path") : gt_format(arena, GT_WASM_ENTRY, own->id),
        .operations = operations,
        .record = own->manifest,
    };
}

static gt_status add_components(const gt_builder *builder, gt_manifest *manifest)
{
    gt_arena *arena = builder->task.arena;
    const size_t count = GT_TABLE_COUNT(&builder->components);
    gt_source_component **sorted = gt_components_sorted(builder);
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
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->locked); i++) {
        const gt_locked_component *locked = GT_TABLE_AT(&builder->locked, i);
        gt_put_bool(ids, locked->id, true);
    }
    return ids;
}

gt_status gt_step_check(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const bool is_toml = builder->folder.form == GT_FORM_TOML;
    const size_t flow_count = builder->lost & GT_OF_FLOWS ? 0 : builder->flow_count;
    gt_manifest *manifest = GT_NEW(task->arena, gt_manifest);
    gt_checked_flow *flows = GT_NEW_ARRAY(task->arena, gt_checked_flow, flow_count);
    if (!manifest || !flows)
        return gt_fail_memory(task->error);
    (is_toml ? describe_toml : describe_yaml)(builder, manifest);
    GT_TRY(add_components(builder, manifest));
    for (size_t i = 0; i < flow_count; i++) {
        const gt_source_flow *flow = &builder->flows[i];
        flows[i] = (gt_checked_flow){is_toml ? gt_value_key(gt_get(builder->source, "flows"), i)
                                             : flow->compiled.id,
                                     flow->file.path, flow->compiled.graph, flow->compiled.broken,
                                     gt_get(flow->entry, "entrypoints")};
    }
    builder->subject = (gt_subject){
        .task = task,
        .manifest = manifest,
        .flows = flows,
        .flow_count = flow_count,
        .entries = {builder, gt_plan_count(builder), name_at, is_planned, look_in_plan},
        .document = builder->folder.document.path,
        .folder = builder->folder.path,
        .locked = locked_ids(builder),
        .components_unknown = (builder->lost & GT_OF_COMPONENTS) ||
                              (is_toml && !gt_get(builder->source, "dependencies")),
        .flows_unknown = !gt_builder_knows_flows(builder),
        .building = !builder->examining,
        .allow_oci_tags = builder->options.allow_oci_tags,
    };
    return gt_check_subject(&builder->subject, &builder->routes);
}
