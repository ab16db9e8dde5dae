/* Compares two packs: each section of each becomes a map by name, and one routine compares maps. */
#include "pack/inspect/diff.h"

#include <gtpack/inspect.h>

#include "pack/format/component_key.h"
#include "pack/format/growth.h"
#include "pack/read/pack.h"

static void put_known(gt_value *map, const char *key, const char *text)
{
    if (text)
        gt_put_text(map, key, text);
}

static void list_pack(const gt_task *task, const gt_pack *pack, gt_value *items)
{
    const gt_manifest *manifest = &pack->manifest;
    put_known(items, "id", manifest->id);
    put_known(items, "name", manifest->name);
    put_known(items, "version", manifest->version);
    put_known(items, "kind", manifest->kind);
    put_known(items, "description", manifest->description);
    put_known(items, "license", manifest->license);
    put_known(items, "homepage", manifest->homepage);
    put_known(items, "capability_id", manifest->capability_id);
    put_known(items, "container", gt_pack_container(pack));
    gt_put(items, "authors", gt_text_set(task->arena, manifest->authors));
    gt_put(items, "config", manifest->config);
    gt_put(items, "distribution", manifest->distribution);
}

void gt_outline_signer(const gt_signer *signer, bool signature_ok, gt_value *items)
{
    if (!signer)
        return;
    gt_value *facts = gt_put_map(items, "signature");
    put_known(facts, "subject", signer->subject);
    put_known(facts, "issuer", signer->issuer);
    put_known(facts, "fingerprint", signer->fingerprint);
    gt_put_bool(facts, "signature_ok", signature_ok);
}

static void list_capabilities(const gt_task *task, const gt_pack *pack, gt_value *items)
{
    GT_EACH_ITEM (name, pack->manifest.capabilities)
        gt_put_str(items, gt_value_str(name), gt_new_map(task->arena));
}

/* A name that comes again, as a secret does for each of its scopes, gets a number. */
static void list_by(gt_arena *arena, const gt_value *list, const char *key, gt_value *items)
{
    gt_value *counts = gt_new_map(arena);
    GT_EACH_ITEM (item, list) {
        const char *name = gt_value_str(gt_get(item, key)).data;
        uint64_t count = 0;
        gt_value_uint(gt_get(counts, name), &count);
        gt_put_uint(counts, name, ++count);
        gt_put(items, count == 1 ? name : gt_format(arena, "%s (%zu)", name, (size_t)count),
               gt_value_without(arena, item, key));
    }
}

static void put_content(gt_value *facts, const gt_entry *entry)
{
    gt_put_uint(facts, "size", entry->size);
    gt_put_text(facts, "blake3", gt_hash_hex(entry->digest).text);
}

static void list_components(const gt_task *task, const gt_pack *pack, gt_value *items)
{
    for (size_t i = 0; i < pack->manifest.component_count; i++) {
        const gt_component *component = pack->manifest.components[i];
        gt_value *facts = gt_put_map(items, gt_component_key(task->arena, items, component));
        put_known(facts, "version", component->version);
        put_known(facts, "world", component->world);
        put_known(facts, "source", component->source);
        put_known(facts, "digest", component->digest);
        gt_put(facts, "operations", gt_text_set(task->arena, component->operations));
        gt_put(facts, "capabilities", gt_get(component->record, "capabilities"));
        const char *name = component->wasm_entry;
        const gt_entry *wasm = name ? gt_pack_find(pack, name) : NULL;
        if (wasm)
            put_content(facts, wasm);
    }
}

static gt_status list_flows(const gt_task *task, const gt_pack *pack, gt_value *items)
{
    gt_graph *graphs;
    GT_TRY(gt_pack_flow_graphs(pack, task->arena, &graphs, task->error));
    for (size_t i = 0; i < pack->manifest.flow_count; i++) {
        const gt_flow *flow = pack->manifest.flows[i];
        const gt_graph *graph = &graphs[i];
        gt_value *facts = gt_put_map(items, flow->id);
        gt_put(facts, "kind", gt_get(graph->document, "kind"));
        gt_put(facts, "tags", flow->tags);
        gt_put(facts, "entered_by", flow->entrypoints);
        gt_put(facts, "entrypoints", graph->entrypoints);
        gt_put(facts, "nodes", graph->by_name);
        gt_put(facts, "metadata", graph->metadata);
    }
    return GT_OK;
}

static void list_extensions(const gt_task *task, const gt_pack *pack, gt_value *items)
{
    GT_EACH_MEMBER (extension, pack->manifest.extensions)
        gt_put_shared(items, extension->key,
                      gt_value_without(task->arena, extension->value, "kind"));
}

static void list_entries(const gt_pack *pack, gt_value *items)
{
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++)
        put_content(gt_put_map(items, gt_pack_entry_at(pack, i)->name), gt_pack_entry_at(pack, i));
}

static gt_value *add_change(gt_arena *arena, gt_value *changes, const char *name,
                            const gt_value *before, const gt_value *after)
{
    gt_value *change = gt_push_map(changes);
    gt_put_text(change, "name", name);
    gt_put_text(change, "change", !before ? "added" : !after ? "removed" : "changed");
    gt_put(change, "before", before ? before : gt_new_null(arena));
    gt_put(change, "after", after ? after : gt_new_null(arena));
    return change;
}

/* The keys under which two maps differ, in order. */
static const gt_value *differing_keys(gt_arena *arena, const gt_value *a, const gt_value *b)
{
    gt_value *keys = gt_new_list(arena);
    GT_EACH_MEMBER (member, a) {
        const gt_value *other = gt_get_str(b, member->key);
        if (!other || !gt_value_equal(member->value, other))
            gt_push(keys, gt_new_str(arena, member->key));
    }
    GT_EACH_MEMBER (member, b)
        if (!gt_get_str(a, member->key))
            gt_push(keys, gt_new_str(arena, member->key));
    return gt_text_set(arena, keys);
}

static bool are_maps(const gt_value *a, const gt_value *b)
{
    return gt_value_type(a) == GT_MAP && gt_value_type(b) == GT_MAP;
}

/* The depth is that of documents, which their parsers bound. Each path repeats the keys above it.
 */
static gt_status add_details(gt_arena *arena, gt_growth *paths, gt_value *details,
                             const char *above, const gt_value *a, const gt_value *b)
{
    GT_EACH_ITEM (key, differing_keys(arena, a, b)) {
        const gt_str name = gt_value_str(key);
        const gt_value *before = gt_get_str(a, name), *after = gt_get_str(b, name);
        const char *path = above ? gt_format(arena, "%s.%s", above, name.data) : name.data;
        GT_TRY(gt_growth_add(paths, strlen(path)));
        if (are_maps(before, after))
            GT_TRY(add_details(arena, paths, details, path, before, after));
        else
            add_change(arena, details, path, before, after);
    }
    return GT_OK;
}

static gt_status compare(gt_arena *arena, gt_growth *paths, gt_value *changes, const gt_value *a,
                         const gt_value *b)
{
    GT_EACH_ITEM (key, differing_keys(arena, a, b)) {
        const gt_str name = gt_value_str(key);
        const gt_value *before = gt_get_str(a, name), *after = gt_get_str(b, name);
        gt_value *change = add_change(arena, changes, name.data, before, after);
        gt_value *details = gt_put_list(change, "details");
        if (are_maps(before, after))
            GT_TRY(add_details(arena, paths, details, NULL, before, after));
    }
    return GT_OK;
}

gt_status gt_diff_sections(const gt_task *task, const gt_value *before, const gt_value *after,
                           const gt_value **changes)
{
    gt_growth paths = gt_growth_begin(task);
    gt_value *found = gt_new_map(task->arena);
    GT_EACH_MEMBER (section, before)
        GT_TRY(compare(task->arena, &paths, gt_put_list(found, section->key.data), section->value,
                       gt_get_str(after, section->key)));
    *changes = found;
    return GT_OK;
}

void gt_pack_outline(const gt_task *task, const gt_pack *pack, gt_value *sections)
{
    list_pack(task, pack, gt_put_map(sections, "pack"));
    gt_outline_signer(pack->report.signer, pack->report.signature_ok,
                      gt_put_map(sections, "signer"));
    list_capabilities(task, pack, gt_put_map(sections, "capabilities"));
    list_by(task->arena, pack->manifest.secrets, "key", gt_put_map(sections, "secrets"));
    list_by(task->arena, pack->manifest.dependencies, "pack_id",
            gt_put_map(sections, "dependencies"));
    list_components(task, pack, gt_put_map(sections, "components"));
}

static gt_status describe(const gt_task *task, const gt_pack *pack, gt_value *sections)
{
    gt_pack_outline(task, pack, sections);
    GT_TRY(list_flows(task, pack, gt_put_map(sections, "flows")));
    list_extensions(task, pack, gt_put_map(sections, "extensions"));
    list_entries(pack, gt_put_map(sections, "entries"));
    return GT_OK;
}

gt_status gt_pack_diff(const gt_pack *before, const gt_pack *after, gt_arena *arena,
                       const gt_value **changes, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, &after->context, arena, error));
    gt_value *old_sections = gt_new_map(arena), *new_sections = gt_new_map(arena);
    GT_TRY(describe(&task, before, old_sections));
    GT_TRY(describe(&task, after, new_sections));
    return gt_task_end(&task, gt_diff_sections(&task, old_sections, new_sections, changes));
}
