/* Reads the pack-v1 manifest, where names are indexes into symbol tables. */
#include "base/pool.h"
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>

#include "flow/reference.h"
#include "pack/format/flow_record.h"
#include "pack/format/growth.h"
#include "pack/read/manifest.h"
#include "value/schema/schema.h"

/* Only what the model needs; the records keep the rest. */
static const gt_schema manifest_schema = {GT_FIELDS(
    GT_REQUIRED("schema_version", GT_AS_ENUM("pack-v1")), GT_REQUIRED("pack_id", GT_AS_ANY),
    GT_OPTIONAL("name", GT_AS_TEXT), GT_REQUIRED("version", GT_AS_NONBLANK),
    GT_REQUIRED("kind", GT_AS_TEXT), GT_REQUIRED("publisher", GT_AS_TEXT),
    GT_FILLED(
        "components",
        GT_AS_LIST(GT_AS_RECORD(
            GT_REQUIRED("id", GT_AS_ANY), GT_OPTIONAL("version", GT_AS_TEXT),
            GT_OPTIONAL("world", GT_AS_TEXT),
            GT_FILLED("operations", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("name", GT_AS_TEXT))))))),
    GT_FILLED("flows", GT_AS_LIST(GT_AS_RECORD(
                           GT_REQUIRED("id", GT_AS_NONBLANK), GT_OPTIONAL("kind", GT_AS_TEXT),
                           GT_REQUIRED("flow", GT_AS_ANY), GT_FILLED("tags", GT_AS_TEXTS),
                           GT_FILLED("entrypoints", GT_AS_TEXTS)))),
    GT_FILLED(
        "dependencies",
        GT_AS_LIST(GT_AS_RECORD(GT_OPTIONAL("alias", GT_AS_TEXT), GT_REQUIRED("pack_id", GT_AS_ANY),
                                GT_REQUIRED("version_req", GT_AS_TEXT),
                                GT_FILLED("required_capabilities", GT_AS_LIST(GT_AS_ANY))))),
    GT_FILLED("capabilities", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("name", GT_AS_ANY)))),
    GT_FILLED("secret_requirements", GT_AS_LIST(&gt_schema_of_stored_secret)),
    GT_FILLED("extensions", GT_AS_MAP(GT_AS_ANY)))};

typedef struct reading {
    const gt_task *task;
    gt_pack *pack;
    const gt_outline *outline; /* NULL if the document holds the records of its flows */
    const gt_value *checked;   /* the document after its schema */
    const gt_value *symbols;
    gt_growth names;             /* each use of a symbol */
    _Atomic uint64_t flow_names; /* bytes of those in flows, while threads count them */
} reading;

/* Older writers put the name itself where newer ones put its index. */
static gt_status name_at(reading *self, gt_symbol_kind kind, const gt_value *index,
                         const gt_value **name)
{
    if (gt_value_type(index) == GT_TEXT && gt_is_id(gt_value_text(index))) {
        *name = index;
        return GT_OK;
    }
    GT_TRY(gt_symbol_at(self->symbols, kind, index, name, self->task->error));
    return gt_growth_add_value(&self->names, *name);
}

static gt_status push_name(reading *self, gt_value *list, gt_symbol_kind kind,
                           const gt_value *index)
{
    const gt_value *name;
    GT_TRY(name_at(self, kind, index, &name));
    gt_push(list, name);
    return GT_OK;
}

static gt_status read_needs(reading *self)
{
    gt_arena *arena = self->pack->arena;
    gt_value *dependencies = gt_new_list(arena), *capabilities = gt_new_list(arena);
    GT_EACH_ITEM (stored, gt_get(self->checked, "dependencies")) {
        const gt_value *id;
        GT_TRY(name_at(self, GT_SYMBOL_PACK, gt_get(stored, "pack_id"), &id));
        gt_value *dependency = gt_value_clone(arena, stored);
        gt_put(dependency, "pack_id", id);
        gt_value *required = gt_put_list(dependency, "required_capabilities");
        GT_EACH_ITEM (index, gt_get(stored, "required_capabilities"))
            GT_TRY(push_name(self, required, GT_SYMBOL_CAPABILITY, index));
        gt_push(dependencies, dependency);
    }
    GT_EACH_ITEM (stored, gt_get(self->checked, "capabilities"))
        GT_TRY(push_name(self, capabilities, GT_SYMBOL_CAPABILITY, gt_get(stored, "name")));
    self->pack->manifest.dependencies = dependencies;
    self->pack->manifest.capabilities = capabilities;
    return GT_OK;
}

static gt_status check_flow(gt_worker *worker, size_t number, void *shared)
{
    reading *self = shared;
    const gt_value *record = gt_get(gt_value_at(gt_get(self->checked, "flows"), number), "flow");
    GT_OWNED(gt_arena) scratch = self->outline ? gt_arena_new() : NULL;
    gt_task task = worker->task;
    task.arena = scratch;
    if (self->outline)
        GT_TRY(gt_outline_record(&task, self->outline, record, &record));
    uint64_t name_bytes;
    GT_TRY(gt_flow_record_check(self->symbols, record, &name_bytes, task.error));
    atomic_fetch_add(&self->flow_names, name_bytes);
    return GT_OK;
}

static gt_status check_flows(reading *self)
{
    enum {
        COST_OF_A_NODE = 1000 /* in bytes hashed, which is the pool's measure */
    };
    const gt_value *flows = gt_get(self->checked, "flows");
    gt_work work = {gt_value_count(flows), check_flow, self, .total = 1};
    GT_EACH_ITEM (stored, flows)
        work.total += gt_value_count(gt_get(gt_get(stored, "flow"), "nodes")) * COST_OF_A_NODE;
    if (self->outline)
        work.total = 0; /* only a large manifest has one, so all threads are worth starting */
    GT_TRY(gt_run_parallel(self->task, &work));
    return gt_growth_add(&self->names, atomic_load(&self->flow_names));
}

static gt_status read_flows(const reading *self)
{
    gt_pack *pack = self->pack;
    const gt_value *records = gt_get(pack->manifest.document, "flows");
    gt_value *entrypoints = gt_new_list(pack->arena);
    GT_EACH_ITEM (stored, gt_get(self->checked, "flows")) {
        gt_flow *flow = gt_manifest_add_flow(pack, gt_get_text(stored, "id"),
                                             gt_value_at(records, pack->manifest.flow_count));
        if (!flow)
            return gt_fail_memory(self->task->error);
        flow->kind = gt_get_text(stored, "kind");
        flow->tags = gt_get(stored, "tags");
        flow->entrypoints = gt_get(stored, "entrypoints");
        flow->source_entry =
            gt_manifest_entry(pack, gt_format(pack->arena, GT_FLOW_SOURCE_ENTRY, flow->id));
        GT_EACH_ITEM (name, flow->entrypoints)
            gt_push(entrypoints, name);
    }
    pack->manifest.entry_flows = gt_text_set(pack->arena, entrypoints);
    return GT_OK;
}

/* The items of the extension that says where remote components came from, by id. */
static const gt_value *component_sources(const reading *self)
{
    const gt_value *extension = gt_get(self->pack->manifest.extensions, GT_SOURCES_EXTENSION);
    gt_value *sources = gt_new_map(self->pack->arena);
    GT_EACH_ITEM (item, gt_get(gt_get(extension, "inline"), "components")) {
        const char *id = gt_get_text(item, "component_id");
        id = id ? id : gt_get_text(item, "name");
        if (id)
            gt_put(sources, id, item);
    }
    return sources;
}

static void locate_component(const gt_pack *pack, gt_component *component, const gt_value *source)
{
    const char *inlined = gt_get_text(gt_get(gt_get(source, "artifact"), "inline"), "wasm_path");
    component->wasm_entry = gt_manifest_entry(
        pack, inlined ? inlined : gt_format(pack->arena, GT_WASM_ENTRY, component->id));
    component->source = gt_get_text(source, "source");
    component->digest = gt_get_text(gt_get(source, "resolved"), "digest");
}

static gt_status read_components(reading *self, const gt_value *sources)
{
    gt_pack *pack = self->pack;
    const gt_value *records = gt_get(pack->manifest.document, "components");
    gt_value *declared = gt_new_map(pack->arena);
    GT_EACH_ITEM (stored, gt_get(self->checked, "components")) {
        const gt_value *id;
        GT_TRY(name_at(self, GT_SYMBOL_COMPONENT, gt_get(stored, "id"), &id));
        gt_component *component = gt_manifest_add_component(
            pack, gt_value_text(id), gt_value_at(records, pack->manifest.component_count));
        if (!component)
            return gt_fail_memory(self->task->error);
        component->version = gt_get_text(stored, "version");
        component->world = gt_get_text(stored, "world");
        gt_value *operations = gt_new_list(pack->arena);
        GT_EACH_ITEM (operation, gt_get(stored, "operations"))
            gt_push(operations, gt_get(operation, "name"));
        component->operations = operations;
        locate_component(pack, component, gt_get(sources, component->id));
        gt_put(declared, component->id, stored);
    }
    GT_EACH_MEMBER (source, sources) {
        if (gt_get_str(declared, source->key))
            continue;
        gt_component *component = gt_manifest_add_component(pack, source->key.data, source->value);
        if (!component)
            return gt_fail_memory(self->task->error);
        locate_component(pack, component, source->value);
    }
    return GT_OK;
}

/* An id is part of a file's name. That bounds the work on a reference of many dots. */
static bool holds_component(const void *pack, gt_str id)
{
    char name[sizeof "components/.wasm" + NAME_MAX];
    if (id.size > NAME_MAX)
        return false;
    snprintf(name, sizeof name, "components/%.*s.wasm", (int)id.size, id.data);
    return gt_manifest_entry(pack, name) != NULL;
}

/* Flows may call a component that the pack holds and nothing lists, such as an extension's. */
static gt_status read_unlisted(const reading *self)
{
    gt_pack *pack = self->pack;
    gt_value *known = gt_new_map(pack->arena);
    for (size_t i = 0; i < pack->manifest.component_count; i++)
        gt_put_bool(known, pack->manifest.components[i]->id, true);
    GT_EACH_ITEM (called, gt_get(self->symbols, "component_ids")) {
        gt_reference held;
        if (!gt_reference_split(gt_value_text(called), holds_component, pack, &held) ||
            gt_get_str(known, held.component))
            continue;
        const char *id = gt_arena_str(pack->arena, held.component);
        gt_value *record = gt_new_map(pack->arena);
        gt_put_text(record, "id", id);
        gt_put_bool(known, id, true);
        gt_component *component = gt_manifest_add_component(pack, id, record);
        if (!component)
            return gt_fail_memory(self->task->error);
        locate_component(pack, component, NULL);
    }
    return GT_OK;
}

static gt_status read_identity(reading *self)
{
    gt_manifest *manifest = &self->pack->manifest;
    const gt_value *id, *checked = self->checked;
    GT_TRY(name_at(self, GT_SYMBOL_PACK, gt_get(checked, "pack_id"), &id));
    manifest->id = gt_value_text(id);
    manifest->name = gt_get(checked, "name") ? gt_get_text(checked, "name") : manifest->id;
    manifest->version = gt_get_text(checked, "version");
    manifest->kind = gt_get_text(checked, "kind");
    manifest->secrets = gt_get(checked, "secret_requirements");
    manifest->extensions = gt_get(checked, "extensions");
    gt_value *authors = gt_new_list(self->pack->arena);
    gt_push(authors, gt_get(checked, "publisher"));
    manifest->authors = authors;
    return GT_OK;
}

gt_status gt_pack_v1_read_outlined(const gt_task *task, gt_pack *pack, const gt_outline *outline)
{
    const gt_value *document = pack->manifest.document;
    reading self = {.task = task,
                    .pack = pack,
                    .outline = outline,
                    .symbols = gt_get(document, "symbols"),
                    .names = gt_growth_begin(task)};
    GT_TRY(gt_schema_check(task, &manifest_schema, document,
                           &(gt_schema_options){.unknown = GT_UNKNOWN_IGNORE}, &self.checked));
    GT_TRY(gt_symbols_check(self.symbols, task->error));
    GT_TRY(read_identity(&self));
    GT_TRY(read_needs(&self));

    const gt_value *sources = component_sources(&self);
    GT_TRY(gt_manifest_reserve(task, pack, gt_value_count(gt_get(self.checked, "flows")),
                               gt_value_count(gt_get(self.checked, "components")) +
                                   gt_value_count(sources) +
                                   gt_value_count(gt_get(self.symbols, "component_ids"))));
    GT_TRY(check_flows(&self));
    GT_TRY(read_flows(&self));
    GT_TRY(read_components(&self, sources));
    return read_unlisted(&self);
}

static gt_status read_manifest(const gt_task *task, gt_pack *pack)
{
    return gt_pack_v1_read_outlined(task, pack, NULL);
}

static gt_status flow_graph(const gt_task *task, const gt_pack *pack, const gt_flow *flow,
                            const gt_value **graph)
{
    return gt_flow_record_decode(task, gt_get(pack->manifest.document, "symbols"),
                                 gt_get(flow->record, "flow"), graph);
}

const gt_manifest_reader gt_pack_v1_reader = {"schema_version", read_manifest, flow_graph};
