/* The pack-v1 manifest, in which names are indexes into its symbol tables. */
#include "build/contents/flow_entries.h"
#include "pack/format/growth.h"
#include "value/codec/codec.h"

static const gt_value *collect_symbols(const gt_contents *contents, gt_symbols *symbols)
{
    gt_symbols_add(symbols, GT_SYMBOL_PACK, contents->source->pack.id);
    GT_EACH_ITEM (dependency, contents->source->pack.dependencies) {
        gt_symbols_add(symbols, GT_SYMBOL_PACK, gt_get_text(dependency, "pack_id"));
        GT_EACH_ITEM (name, gt_get(dependency, "required_capabilities"))
            gt_symbols_add(symbols, GT_SYMBOL_CAPABILITY, gt_value_text(name));
    }
    GT_EACH_MEMBER (capability, contents->capabilities)
        gt_symbols_add(symbols, GT_SYMBOL_CAPABILITY, capability->key.data);
    GT_EACH_IN_TABLE (const gt_source_component, component, &contents->source->components)
        gt_symbols_add(symbols, GT_SYMBOL_COMPONENT, component->id);
    GT_EACH_FLOW (flow, contents->source)
        gt_symbols_add_flow(symbols, flow->compiled.graph);
    return gt_symbols_seal(symbols);
}

static void list_components(const gt_contents *contents, gt_symbols *symbols, gt_value *list)
{
    for (gt_source_component **next = gt_components_sorted(contents->source); next && *next;
         next++) {
        gt_value *record = gt_value_clone(contents->task->arena, (*next)->manifest);
        gt_put(record, "id", gt_symbol_index(symbols, GT_SYMBOL_COMPONENT, (*next)->id));
        gt_push(list, record);
    }
}

static void list_dependencies(const gt_contents *contents, gt_symbols *symbols, gt_value *list)
{
    GT_EACH_ITEM (dependency, contents->source->pack.dependencies) {
        gt_value *record = gt_value_clone(contents->task->arena, dependency);
        gt_put(record, "pack_id",
               gt_symbol_index(symbols, GT_SYMBOL_PACK, gt_get_text(dependency, "pack_id")));
        gt_value *required = gt_put_list(record, "required_capabilities");
        GT_EACH_ITEM (name, gt_get(dependency, "required_capabilities"))
            gt_push(required, gt_symbol_index(symbols, GT_SYMBOL_CAPABILITY, gt_value_text(name)));
        gt_push(list, record);
    }
}

static void list_capabilities(const gt_contents *contents, gt_symbols *symbols, gt_value *list)
{
    GT_EACH_MEMBER (capability, contents->capabilities) {
        gt_value *record = gt_push_map(list);
        gt_put(record, "name",
               gt_symbol_index(symbols, GT_SYMBOL_CAPABILITY, capability->key.data));
        gt_put(record, "description", capability->value);
    }
}

static void list_extensions(const gt_contents *contents, gt_value *map)
{
    gt_arena *arena = contents->task->arena;
    GT_EACH_ITEM (key, gt_text_set(arena, gt_map_keys(arena, contents->extensions)))
        gt_put(map, gt_value_text(key), gt_get(contents->extensions, gt_value_text(key)));
}

/* The manifest's list of flows is still empty: its items are encoded apart. */
static gt_status encode_manifest(gt_contents *contents, gt_symbols *symbols,
                                 const gt_value *manifest)
{
    const gt_task *task = contents->task;
    gt_flow_entries entries;
    GT_TRY(gt_flow_entries_encode(contents, symbols, &entries));
    gt_growth names = gt_growth_begin(task); /* as a reader will count them */
    GT_TRY(gt_growth_add(&names, symbols->used_bytes));

    gt_cbor_filling flows = {gt_get(manifest, "flows"), entries.as_is,
                             contents->source->flow_count};
    GT_TRY(gt_cbor_encode_filled(task, manifest, GT_CBOR_AS_IS, flows, &contents->loose_manifest));
    contents->manifest = contents->loose_manifest;
    if (contents->options->compat)
        return GT_OK;
    flows.parts = entries.canonical;
    return gt_cbor_encode_filled(task, manifest, GT_CBOR_CANONICAL, flows, &contents->manifest);
}

gt_status gt_step_manifest(gt_contents *contents)
{
    const gt_task *task = contents->task;
    const gt_pack_source *pack = &contents->source->pack;
    gt_symbols symbols = {.arena = task->arena};
    const gt_value *tables = collect_symbols(contents, &symbols);

    gt_value *manifest = gt_new_map(task->arena);
    gt_put_text(manifest, "schema_version", "pack-v1");
    gt_put(manifest, "pack_id", gt_symbol_index(&symbols, GT_SYMBOL_PACK, pack->id));
    if (pack->name)
        gt_put_text(manifest, "name", pack->name);
    gt_put_text(manifest, "version", pack->version);
    gt_put_text(manifest, "kind", pack->kind->stored);
    gt_put_text(manifest, "publisher", pack->publisher);
    gt_put(manifest, "symbols", tables);
    list_components(contents, &symbols, gt_put_list(manifest, "components"));
    gt_put_list(manifest, "flows");
    list_dependencies(contents, &symbols, gt_put_list(manifest, "dependencies"));
    list_capabilities(contents, &symbols, gt_put_list(manifest, "capabilities"));
    gt_put_unless_empty(manifest, "secret_requirements", contents->secrets);
    gt_put_list(gt_put_map(manifest, "signatures"), "signatures");
    gt_put_unless_empty(manifest, "bootstrap", pack->bootstrap);
    list_extensions(contents, gt_put_map(manifest, "extensions"));
    gt_put_unless_empty(manifest, "agents", pack->agents);

    return encode_manifest(contents, &symbols, manifest);
}
