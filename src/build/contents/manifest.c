/* The pack-v1 manifest, in which names are indexes into its symbol tables. */
#include "build/builder.h"
#include "pack/format/flow_record.h"
#include "pack/format/growth.h"
#include "value/codec/codec.h"

static const gt_value *collect_symbols(const gt_builder *builder, gt_symbols *symbols)
{
    gt_symbols_add(symbols, GT_SYMBOL_PACK, gt_get_text(builder->source, "pack_id"));
    GT_EACH_ITEM (dependency, gt_get(builder->source, "dependencies")) {
        gt_symbols_add(symbols, GT_SYMBOL_PACK, gt_get_text(dependency, "pack_id"));
        GT_EACH_ITEM (name, gt_get(dependency, "required_capabilities"))
            gt_symbols_add(symbols, GT_SYMBOL_CAPABILITY, gt_value_text(name));
    }
    GT_EACH_MEMBER (capability, builder->capabilities)
        gt_symbols_add(symbols, GT_SYMBOL_CAPABILITY, capability->key.data);
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->components); i++) {
        const gt_source_component *component = GT_TABLE_AT(&builder->components, i);
        gt_symbols_add(symbols, GT_SYMBOL_COMPONENT, component->id);
    }
    for (size_t i = 0; i < builder->flow_count; i++)
        gt_symbols_add_flow(symbols, builder->flows[i].compiled.graph);
    return gt_symbols_seal(symbols);
}

static void list_components(const gt_builder *builder, gt_symbols *symbols, gt_value *list)
{
    for (gt_source_component **next = gt_components_sorted(builder); next && *next; next++) {
        gt_value *record = gt_value_clone(builder->task.arena, (*next)->manifest);
        gt_put(record, "id", gt_symbol_index(symbols, GT_SYMBOL_COMPONENT, (*next)->id));
        gt_push(list, record);
    }
}

static gt_status list_flows(const gt_builder *builder, gt_symbols *symbols, gt_value *list)
{
    gt_arena *arena = builder->task.arena;
    for (size_t i = 0; i < builder->flow_count; i++) {
        const gt_source_flow *flow = &builder->flows[i];
        const gt_value *graph = flow->compiled.graph, *record = NULL;
        GT_TRY(gt_flow_record_encode(&builder->task, symbols, graph, &record));
        const gt_value *entrypoints = gt_get(flow->entry, "entrypoints");
        if (gt_value_count(entrypoints) == 0)
            entrypoints = gt_text_set(arena, gt_map_keys(arena, gt_get(graph, "entrypoints")));

        gt_value *entry = gt_push_map(list);
        gt_put_text(entry, "id", flow->compiled.id);
        gt_put_text(entry, "kind", flow->compiled.kind);
        gt_put(entry, "flow", record);
        gt_put(entry, "tags", gt_get(flow->entry, "tags"));
        gt_put(entry, "entrypoints", entrypoints);
    }
    return GT_OK;
}

static void list_dependencies(const gt_builder *builder, gt_symbols *symbols, gt_value *list)
{
    GT_EACH_ITEM (dependency, gt_get(builder->source, "dependencies")) {
        gt_value *record = gt_value_clone(builder->task.arena, dependency);
        gt_put(record, "pack_id",
               gt_symbol_index(symbols, GT_SYMBOL_PACK, gt_get_text(dependency, "pack_id")));
        gt_value *required = gt_put_list(record, "required_capabilities");
        GT_EACH_ITEM (name, gt_get(dependency, "required_capabilities"))
            gt_push(required, gt_symbol_index(symbols, GT_SYMBOL_CAPABILITY, gt_value_text(name)));
        gt_push(list, record);
    }
}

static void list_capabilities(const gt_builder *builder, gt_symbols *symbols, gt_value *list)
{
    GT_EACH_MEMBER (capability, builder->capabilities) {
        gt_value *record = gt_push_map(list);
        gt_put(record, "name",
               gt_symbol_index(symbols, GT_SYMBOL_CAPABILITY, capability->key.data));
        gt_put(record, "description", capability->value);
    }
}

static void list_extensions(const gt_builder *builder, gt_value *map)
{
    gt_arena *arena = builder->task.arena;
    GT_EACH_ITEM (key, gt_text_set(arena, gt_map_keys(arena, builder->extensions)))
        gt_put(map, gt_value_text(key), gt_get(builder->extensions, gt_value_text(key)));
}

gt_status gt_step_manifest(gt_builder *builder)
{

    const gt_task *task = &builder->task;
    const gt_value *source = builder->source;
    gt_symbols symbols = {.arena = task->arena};
    const gt_value *tables = collect_symbols(builder, &symbols);

    gt_value *manifest = gt_new_map(task->arena);
    gt_put_text(manifest, "schema_version", "pack-v1");
    gt_put(manifest, "pack_id",
           gt_symbol_index(&symbols, GT_SYMBOL_PACK, gt_get_text(source, "pack_id")));
    gt_put(manifest, "name", gt_source_name(builder));
    gt_put(manifest, "version", gt_get(source, "version"));
    gt_put_text(manifest, "kind", gt_source_kind(builder));
    gt_put(manifest, "publisher", gt_get(source, "publisher"));
    gt_put(manifest, "symbols", tables);
    list_components(builder, &symbols, gt_put_list(manifest, "components"));
    GT_TRY(list_flows(builder, &symbols, gt_put_list(manifest, "flows")));
    list_dependencies(builder, &symbols, gt_put_list(manifest, "dependencies"));
    list_capabilities(builder, &symbols, gt_put_list(manifest, "capabilities"));
    gt_put_unless_empty(manifest, "secret_requirements", builder->secrets);
    gt_put_list(gt_put_map(manifest, "signatures"), "signatures");
    gt_put_unless_empty(manifest, "bootstrap", gt_get(source, "bootstrap"));
    list_extensions(builder, gt_put_map(manifest, "extensions"));
    gt_put_unless_empty(manifest, "agents", gt_get(source, "agents"));

    gt_growth names = gt_growth_begin(task); /* as a reader will count them */
    GT_TRY(gt_growth_add(&names, symbols.used_bytes));
    GT_TRY(gt_cbor_encode(task, manifest, GT_CBOR_AS_IS, &builder->loose_manifest));
    builder->manifest = builder->loose_manifest;
    if (builder->options.compat)
        return GT_OK;
    return gt_cbor_encode(task, manifest, GT_CBOR_CANONICAL, &builder->manifest);
}
