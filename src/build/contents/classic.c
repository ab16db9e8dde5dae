/* The classic manifest, and the entries that it points at. */

#include "base/io/clock.h"
#include "build/contents/plan.h"
#include "pack/format/annotations.h"
#include "value/codec/codec.h"

static gt_status add_flow(gt_contents *contents, const gt_source_flow *flow, gt_value *record)
{
    gt_arena *arena = contents->task->arena;
    const gt_compiled_flow *compiled = &flow->compiled;
    gt_str json = {0};
    GT_TRY(gt_plan_add_flow(contents, flow, &json));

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

/* The manifest holds the Wasm's hash, so the file is hashed now. The entry is pinned to that hash,
 * in case the file changes before it is written. */
static gt_status add_wasm(gt_contents *contents, const char *name, const gt_source_file *file,
                          gt_value *record)
{
    gt_item item = gt_item_of_file(name, GT_MEDIA_TYPE_WASM, file->path, &file->info);
    gt_hasher hasher;
    GT_TRY(gt_item_hash(&item, &hasher, contents->task->error));
    item.digest = gt_hasher_end(&hasher);
    item.pinned = true;
    gt_plan_add(contents, item);
    gt_put_text(record, "file_wasm", name);
    gt_put_text(record, "hash_blake3", gt_hash_hex(&item.digest).text);
    return GT_OK;
}

static gt_status add_schema(gt_contents *contents, const char *name, const gt_value *schema,
                            gt_value *record)
{
    if (!gt_value_is_none(schema)) {
        gt_str json = {0};
        GT_TRY(gt_json_encode(contents->task, schema, GT_JSON_PRETTY, &json));
        gt_plan_add(contents, gt_item_of_bytes(name, GT_MEDIA_TYPE_JSON, json));
    }
    gt_put_text(record, "schema_file", gt_plan_find(contents, name) ? name : NULL);
    return GT_OK;
}

static gt_status add_component(gt_contents *contents, const gt_source_component *component,
                               gt_value *record)
{
    gt_arena *arena = contents->task->arena;
    const gt_value *manifest = component->manifest,
                   *capabilities = gt_get(manifest, "capabilities");
    const char *version = manifest ? gt_get_text(manifest, "version") : "0.0.0";
    const char *release = gt_format(arena, "%s@%s", component->id, version);
    const char *manifest_name =
        component->encoded.size ? gt_format(arena, GT_VERSIONED_MANIFEST_ENTRY, release) : NULL;
    if (manifest_name)
        gt_plan_add(contents,
                    gt_item_of_bytes(manifest_name, GT_MEDIA_TYPE_CBOR, component->encoded));

    gt_put_text(record, "name", component->id);
    gt_put_text(record, "version", version);
    gt_put_text(record, "manifest_file", manifest_name);
    gt_put_text(record, "world", gt_get_text(manifest, "world"));
    gt_put(record, "capabilities", capabilities ? capabilities : gt_new_null(arena));
    GT_TRY(add_wasm(contents, gt_format(arena, GT_VERSIONED_WASM_ENTRY, release),
                    &component->wasm->file, record));
    return add_schema(contents, gt_format(arena, "schemas/%s/node.schema.json", release),
                      gt_get(manifest, "config_schema"), record);
}

static gt_status add_components(gt_contents *contents, gt_value *records)
{
    for (gt_source_component **next = gt_components_sorted(contents->source); next && *next; next++)
        GT_TRY(add_component(contents, *next, gt_push_map(records)));
    /* This shape has no other way to name a component that a flow uses but nothing describes. */
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &contents->resolver->locked) {
        const gt_source_component bare = {.id = locked->id, .wasm = locked->wasm};
        if (locked->wasm && !gt_table_find(&contents->source->components, gt_str_of(locked->id)))
            GT_TRY(add_component(contents, &bare, gt_push_map(records)));
    }
    return GT_OK;
}

static void annotate(const gt_contents *contents, gt_value *annotations)
{
    gt_arena *arena = contents->task->arena;
    gt_value *tags = gt_new_map(arena), *operations = gt_new_map(arena);
    GT_EACH_FLOW (flow, contents->source)
        gt_put_unless_empty(tags, flow->compiled.id, flow->tags);
    GT_EACH_IN_TABLE (const gt_source_component, component, &contents->source->components)
        gt_put_unless_empty(operations, component->id, gt_operation_names(arena, component));
    if (!contents->source->pack.kind->in_classic)
        gt_put_text(annotations, GT_NOTE_KIND, contents->source->pack.kind->stored);
    gt_put_unless_empty(annotations, GT_NOTE_FLOW_TAGS, tags);
    gt_put_unless_empty(annotations, GT_NOTE_OPERATIONS, operations);
    gt_put_unless_empty(annotations, GT_NOTE_CAPABILITIES,
                        gt_map_keys(arena, contents->capabilities));
    gt_put_unless_empty(annotations, GT_NOTE_SECRETS, contents->secrets);
    gt_put_unless_empty(annotations, GT_NOTE_BOOTSTRAP, contents->source->pack.bootstrap);
    gt_put_unless_empty(annotations, GT_NOTE_AGENTS, contents->source->pack.agents);
}

static gt_status describe_pack(const gt_contents *contents, gt_value *meta)
{
    const gt_pack_source *pack = &contents->source->pack;
    int64_t created = 0;
    GT_TRY(gt_source_date(GT_EPOCH_1980, &created, contents->task->error));

    gt_put_uint(meta, "packVersion", 1);
    gt_put_text(meta, "pack_id", pack->id);
    gt_put_text(meta, "version", pack->version);
    gt_put_text(meta, "name", pack->name ? pack->name : pack->id);
    if (pack->kind->in_classic)
        gt_put_text(meta, "kind", pack->kind->typed);
    gt_push_text(gt_put_list(meta, "authors"), pack->publisher);
    gt_put(meta, "imports", pack->dependencies);
    gt_value *entry_flows = gt_put_list(meta, "entry_flows");
    GT_EACH_FLOW (flow, contents->source)
        gt_push_text(entry_flows, flow->compiled.id);
    gt_put_text(meta, "created_at_utc", gt_time_text(contents->task->arena, created));
    gt_put(meta, "distribution", gt_distribution_of(contents));
    annotate(contents, gt_put_map(meta, "annotations"));
    return GT_OK;
}

/* Leaves out the two extensions that name entries which only a pack-v1 pack has. */
static const gt_value *extensions_of(const gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    const gt_value *kept = gt_value_without(arena, contents->extensions, GT_MANIFESTS_EXTENSION);
    return gt_value_without(arena, kept, GT_SOURCES_EXTENSION);
}

gt_status gt_step_classic(gt_contents *contents)
{
    const gt_task *task = contents->task;

    if (contents->options->no_bundle)
        return gt_fail(
            task->error, GT_ERR_USAGE,
            "the classic shape always holds its components, so --bundle none cannot apply");

    gt_value *manifest = gt_new_map(task->arena);
    GT_TRY(describe_pack(contents, gt_put_map(manifest, "meta")));
    gt_value *flows = gt_put_list(manifest, "flows");
    GT_EACH_FLOW (flow, contents->source)
        GT_TRY(add_flow(contents, flow, gt_push_map(flows)));
    GT_TRY(add_components(contents, gt_put_list(manifest, "components")));
    gt_put(manifest, "distribution", gt_distribution_of(contents));
    gt_put(manifest, "extensions", extensions_of(contents));

    GT_TRY(gt_cbor_encode(task, manifest, GT_CBOR_CANONICAL, &contents->manifest));
    contents->loose_manifest = contents->manifest;
    if (!gt_plan_add(contents,
                     gt_item_of_bytes(GT_MANIFEST_ENTRY, GT_MEDIA_TYPE_CBOR, contents->manifest)))
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, contents->source->folder.path, 0,
                                  "the source has a manifest.cbor of its own"),
                       task->error, "remove it; the build makes one");
    return GT_OK;
}
