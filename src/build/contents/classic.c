/* The classic manifest, and the entries that it points at. */
#include "build/contents/classic.h"

#include "base/io/clock.h"
#include "build/contents/plan.h"
#include "pack/format/annotations.h"
#include "value/codec/codec.h"

static gt_status add_flow(gt_builder *builder, const gt_source_flow *flow, gt_value *record)
{
    gt_arena *arena = builder->task.arena;
    const gt_compiled_flow *compiled = &flow->compiled;
    gt_str json = {0};
    GT_TRY(gt_plan_add_flow(builder, flow, &json));

    const char *start = gt_get_text(gt_get(compiled->graph, "entrypoints"), "default");
    gt_put_text(record, "id", compiled->id);
    gt_put_text(record, "kind", compiled->kind);
    gt_put_text(record, "entry", start ? start : "default");
    gt_put_text(record, "file_yaml", gt_format(arena, GT_FLOW_SOURCE_ENTRY, compiled->id));
    gt_put_text(record, "file_json", gt_format(arena, GT_FLOW_GRAPH_ENTRY, compiled->id));
    const gt_hash digest = gt_blake3(json);
    gt_put_text(record, "hash_blake3", gt_hash_hex(&digest).text);
    return GT_OK;
}

/* The manifest holds the Wasm's hash, so that is read ahead, and the entry is pinned to it. */
static gt_status add_wasm(gt_builder *builder, const char *name, const gt_source_file *file,
                          gt_value *record)
{
    gt_item item = gt_item_of_file(name, GT_MEDIA_TYPE_WASM, file->path, &file->info);
    gt_hasher hasher;
    GT_TRY(gt_item_hash(&item, &hasher, builder->task.error));
    item.digest = gt_hasher_end(&hasher);
    item.pinned = true;
    gt_plan_add(builder, item);
    gt_put_text(record, "file_wasm", name);
    gt_put_text(record, "hash_blake3", gt_hash_hex(&item.digest).text);
    return GT_OK;
}

static gt_status add_schema(gt_builder *builder, const char *name, const gt_value *schema,
                            gt_value *record)
{
    if (!gt_value_is_none(schema)) {
        gt_str json = {0};
        GT_TRY(gt_json_encode(&builder->task, schema, GT_JSON_PRETTY, &json));
        gt_plan_add(builder, gt_item_of_bytes(name, GT_MEDIA_TYPE_JSON, json));
    }
    gt_put_text(record, "schema_file", gt_plan_find(builder, name) ? name : NULL);
    return GT_OK;
}

static gt_status add_component(gt_builder *builder, const gt_source_component *component,
                               gt_value *record)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *manifest = component->manifest,
                   *capabilities = gt_get(manifest, "capabilities");
    const char *version = gt_get(manifest, "version") ? gt_get_text(manifest, "version") : "0.0.0";
    const char *release = gt_format(arena, "%s@%s", component->id, version);
    const char *manifest_name =
        component->encoded.size ? gt_format(arena, "components/%s/manifest.cbor", release) : NULL;
    if (manifest_name)
        gt_plan_add(builder,
                    gt_item_of_bytes(manifest_name, GT_MEDIA_TYPE_CBOR, component->encoded));

    gt_put_text(record, "name", component->id);
    gt_put_text(record, "version", version);
    gt_put_text(record, "manifest_file", manifest_name);
    gt_put_text(record, "world", gt_get_text(manifest, "world"));
    gt_put(record, "capabilities", capabilities ? capabilities : gt_new_null(arena));
    GT_TRY(add_wasm(builder, gt_format(arena, "components/%s/component.wasm", release),
                    &component->wasm->file, record));
    return add_schema(builder, gt_format(arena, "schemas/%s/node.schema.json", release),
                      gt_get(manifest, "config_schema"), record);
}

static gt_status add_components(gt_builder *builder, gt_value *records)
{
    for (gt_source_component **next = gt_components_sorted(builder); next && *next; next++)
        GT_TRY(add_component(builder, *next, gt_push_map(records)));
    /* This shape has no other way to name a component that a flow uses but nothing describes. */
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->locked); i++) {
        const gt_locked_component *locked = GT_TABLE_AT(&builder->locked, i);
        const gt_source_component bare = {.id = locked->id, .wasm = locked->wasm};
        if (locked->wasm && !gt_table_find(&builder->components, gt_str_of(locked->id)))
            GT_TRY(add_component(builder, &bare, gt_push_map(records)));
    }
    return GT_OK;
}

static void annotate(const gt_builder *builder, gt_value *annotations)
{
    gt_arena *arena = builder->task.arena;
    gt_value *tags = gt_new_map(arena), *operations = gt_new_map(arena);
    for (size_t i = 0; i < builder->flow_count; i++)
        gt_put_unless_empty(tags, builder->flows[i].compiled.id,
                            gt_get(builder->flows[i].entry, "tags"));
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->components); i++) {
        const gt_source_component *component = GT_TABLE_AT(&builder->components, i);
        gt_value *names = gt_new_list(arena);
        GT_EACH_ITEM (operation, gt_get(component->manifest, "operations"))
            gt_push(names, gt_get(operation, "name"));
        gt_put_unless_empty(operations, component->id, names);
    }
    if (!gt_kind_of(builder)->in_classic)
        gt_put_text(annotations, GT_NOTE_KIND, gt_source_kind(builder));
    gt_put_unless_empty(annotations, GT_NOTE_FLOW_TAGS, tags);
    gt_put_unless_empty(annotations, GT_NOTE_OPERATIONS, operations);
    gt_put_unless_empty(annotations, GT_NOTE_CAPABILITIES,
                        gt_map_keys(arena, builder->capabilities));
    gt_put_unless_empty(annotations, GT_NOTE_SECRETS, builder->secrets);
    gt_put_unless_empty(annotations, GT_NOTE_BOOTSTRAP, gt_get(builder->source, "bootstrap"));
    gt_put_unless_empty(annotations, GT_NOTE_AGENTS, gt_get(builder->source, "agents"));
}

static gt_status describe_pack(const gt_builder *builder, gt_value *meta)
{
    const gt_value *source = builder->source, *name = gt_source_name(builder);
    int64_t created = 0;
    GT_TRY(gt_source_date(GT_EPOCH_1980, &created, builder->task.error));

    gt_put_uint(meta, "packVersion", 1);
    gt_put(meta, "pack_id", gt_get(source, "pack_id"));
    gt_put(meta, "version", gt_get(source, "version"));
    gt_put(meta, "name", name ? name : gt_get(source, "pack_id"));
    if (gt_kind_of(builder)->in_classic)
        gt_put_text(meta, "kind", gt_kind_of(builder)->typed);
    gt_push(gt_put_list(meta, "authors"), gt_get(source, "publisher"));
    gt_put(meta, "imports", gt_get(source, "dependencies"));
    gt_value *entry_flows = gt_put_list(meta, "entry_flows");
    for (size_t i = 0; i < builder->flow_count; i++)
        gt_push_text(entry_flows, builder->flows[i].compiled.id);
    gt_put_text(meta, "created_at_utc", gt_time_text(builder->task.arena, created));
    gt_put(meta, "distribution", gt_distribution_of(builder));
    annotate(builder, gt_put_map(meta, "annotations"));
    return GT_OK;
}

/* Without the two indexes that name the entries of the other shape. */
static const gt_value *extensions_of(const gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *kept = gt_value_without(arena, builder->extensions, GT_MANIFESTS_EXTENSION);
    return gt_value_without(arena, kept, GT_SOURCES_EXTENSION);
}

gt_status gt_step_classic(gt_builder *builder)
{
    const gt_task *task = &builder->task;

    if (builder->options.no_bundle)
        return gt_fail(
            task->error, GT_ERR_USAGE,
            "the classic shape always holds its components, so --bundle none cannot apply");

    gt_value *manifest = gt_new_map(task->arena);
    GT_TRY(describe_pack(builder, gt_put_map(manifest, "meta")));
    gt_value *flows = gt_put_list(manifest, "flows");
    for (size_t i = 0; i < builder->flow_count; i++)
        GT_TRY(add_flow(builder, &builder->flows[i], gt_push_map(flows)));
    GT_TRY(add_components(builder, gt_put_list(manifest, "components")));
    gt_put(manifest, "distribution", gt_distribution_of(builder));
    gt_put(manifest, "extensions", extensions_of(builder));

    GT_TRY(gt_cbor_encode(task, manifest, GT_CBOR_CANONICAL, &builder->manifest));
    builder->loose_manifest = builder->manifest;
    if (!gt_plan_add(builder,
                     gt_item_of_bytes(GT_MANIFEST_ENTRY, GT_MEDIA_TYPE_CBOR, builder->manifest)))
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, builder->folder.path, 0,
                                  "the source has a manifest.cbor of its own"),
                       task->error, "remove it; the build makes one");
    return GT_OK;
}
