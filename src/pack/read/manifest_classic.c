/* Reads the classic manifest, which points at its flows and components by entry name. */
#include "flow/flow.h"
#include "pack/format/annotations.h"
#include "pack/read/artifacts.h"
#include "pack/read/manifest.h"
#include "pack/read/seal.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

static const gt_schema annotations_schema = {GT_FIELDS(
    GT_OPTIONAL(GT_NOTE_KIND, GT_AS_TEXT), GT_FILLED(GT_NOTE_FLOW_TAGS, GT_AS_MAP(GT_AS_TEXTS)),
    GT_FILLED(GT_NOTE_OPERATIONS, GT_AS_MAP(GT_AS_TEXTS)),
    GT_FILLED(GT_NOTE_CAPABILITIES, GT_AS_TEXTS),
    GT_FILLED(GT_NOTE_SECRETS, GT_AS_LIST(&gt_schema_of_stored_secret)))};

static const gt_schema meta_schema = {GT_FIELDS(
    GT_REQUIRED("pack_id", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
    GT_REQUIRED("name", GT_AS_TEXT), GT_OPTIONAL("kind", GT_AS_TEXT),
    GT_OPTIONAL("description", GT_AS_TEXT), GT_FILLED("authors", GT_AS_TEXTS),
    GT_OPTIONAL("license", GT_AS_TEXT), GT_OPTIONAL("homepage", GT_AS_TEXT),
    GT_OPTIONAL("support", GT_AS_TEXT), GT_OPTIONAL("vendor", GT_AS_TEXT),
    GT_FILLED("imports", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("pack_id", GT_AS_TEXT),
                                                 GT_REQUIRED("version_req", GT_AS_TEXT),
                                                 GT_FILLED("required_capabilities", GT_AS_TEXTS)))),
    GT_FILLED("entry_flows", GT_AS_TEXTS), GT_FILLED("annotations", &annotations_schema),
    GT_OPTIONAL("created_at_utc", GT_AS_TEXT), GT_FILLED("interfaces", GT_AS_LIST(GT_AS_ANY)),
    GT_OPTIONAL("distribution", GT_AS_ANY))};

static const gt_schema manifest_schema = {GT_FIELDS(
    GT_REQUIRED("meta", &meta_schema),
    GT_FILLED("flows", GT_AS_LIST(GT_AS_RECORD(
                           GT_REQUIRED("id", GT_AS_NONBLANK), GT_OPTIONAL("kind", GT_AS_TEXT),
                           GT_OPTIONAL("entry", GT_AS_TEXT), GT_OPTIONAL("file_yaml", GT_AS_TEXT),
                           GT_OPTIONAL("file_json", GT_AS_TEXT)))),
    GT_FILLED("components", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("name", GT_AS_NONBLANK),
                                                    GT_OPTIONAL("version", GT_AS_TEXT),
                                                    GT_REQUIRED("file_wasm", GT_AS_TEXT),
                                                    GT_OPTIONAL("hash_blake3", GT_AS_TEXT),
                                                    GT_OPTIONAL("world", GT_AS_TEXT)))),
    GT_OPTIONAL("distribution", GT_AS_ANY), GT_FILLED("extensions", GT_AS_MAP(GT_AS_ANY)))};

static void read_meta(gt_manifest *manifest, const gt_value *meta)
{
    manifest->id = gt_get_text(meta, "pack_id");
    manifest->name = gt_get_text(meta, "name");
    manifest->version = gt_get_text(meta, "version");
    manifest->kind = gt_get_text(meta, "kind");
    manifest->description = gt_get_text(meta, "description");
    manifest->license = gt_get_text(meta, "license");
    manifest->homepage = gt_get_text(meta, "homepage");
    manifest->support = gt_get_text(meta, "support");
    manifest->vendor = gt_get_text(meta, "vendor");
    manifest->created_at = gt_get_text(meta, "created_at_utc");
    manifest->authors = gt_get(meta, "authors");
    manifest->dependencies = gt_get(meta, "imports");
    manifest->entry_flows = gt_get(meta, "entry_flows");
    manifest->interfaces = gt_get(meta, "interfaces");
    manifest->distribution = gt_get(meta, "distribution");

    const gt_value *notes = gt_get(meta, "annotations");
    manifest->kind = manifest->kind ? manifest->kind : gt_get_text(notes, GT_NOTE_KIND);
    manifest->capabilities = gt_get(notes, GT_NOTE_CAPABILITIES);
    manifest->secrets = gt_get(notes, GT_NOTE_SECRETS);
}

static void add_flow(gt_pack *pack, const gt_value *stored, const gt_value *record,
                     const gt_value *notes)
{
    gt_flow *flow = gt_manifest_add_flow(pack, gt_get_text(stored, "id"), record);
    if (!flow)
        return;
    gt_value *entrypoints = gt_new_list(pack->arena);
    gt_push(entrypoints, gt_get(stored, "entry"));
    flow->entrypoints = entrypoints;
    const gt_value *tags = gt_get(gt_get(notes, GT_NOTE_FLOW_TAGS), flow->id);
    flow->tags = tags ? tags : flow->tags;
    flow->kind = gt_get_text(stored, "kind");
    flow->source_entry = gt_manifest_entry(pack, gt_get_text(stored, "file_yaml"));
}

static void add_component(gt_pack *pack, const gt_value *stored, const gt_value *record,
                          const gt_value *notes)
{
    gt_component *component = gt_manifest_add_component(pack, gt_get_text(stored, "name"), record);
    if (!component)
        return;
    const gt_value *operations = gt_get(gt_get(notes, GT_NOTE_OPERATIONS), component->id);
    component->operations = operations ? operations : component->operations;
    component->version = gt_get_text(stored, "version");
    component->world = gt_get_text(stored, "world");
    const gt_archive_entry *wasm =
        gt_archive_find(&pack->archive, gt_get_text(stored, "file_wasm"));
    component->wasm_entry = wasm ? wasm->info.name : NULL;
    if (wasm && gt_get(stored, "hash_blake3"))
        gt_seal_compare(pack, wasm, NULL, gt_value_str(gt_get(stored, "hash_blake3")), "manifest");
}

static gt_status read_manifest(const gt_task *task, gt_pack *pack)
{
    gt_manifest *manifest = &pack->manifest;
    const gt_value *checked, *document = manifest->document;
    GT_TRY(gt_schema_check(task, &manifest_schema, document,
                           &(gt_schema_options){.unknown = GT_UNKNOWN_IGNORE}, &checked));
    read_meta(manifest, gt_get(checked, "meta"));
    manifest->extensions = gt_get(checked, "extensions");
    /* The section stands in two places, and a consumer may read either. */
    GT_TRY(gt_artifacts_check(task, pack, manifest->distribution));
    const gt_value *distribution = gt_get(checked, "distribution");
    if (distribution && !gt_value_equal(distribution, manifest->distribution)) {
        GT_TRY(gt_artifacts_check(task, pack, distribution));
        manifest->distribution = distribution;
    }

    const gt_value *notes = gt_get(gt_get(checked, "meta"), "annotations");
    const gt_value *flows = gt_get(checked, "flows"), *components = gt_get(checked, "components");
    GT_TRY(gt_manifest_reserve(task, pack, gt_value_count(flows), gt_value_count(components)));
    for (size_t i = 0; i < gt_value_count(flows); i++)
        add_flow(pack, gt_value_at(flows, i), gt_value_at(gt_get(document, "flows"), i), notes);
    for (size_t i = 0; i < gt_value_count(components); i++)
        add_component(pack, gt_value_at(components, i),
                      gt_value_at(gt_get(document, "components"), i), notes);
    return gt_arena_check(task->arena, task->error);
}

/* In the oldest packs a node's key is its component, and its body names the operation. */
static void default_operation(const gt_flow_node *node)
{
    const char *operation = gt_get_text(node->input, "op");
    if (!operation)
        operation = gt_get_text(node->input, "operation");
    if (!operation)
        operation = gt_starts_with(node->component, "templating.") ? "render" : "invoke";
    gt_put_text(node->call, "operation", operation);
}

static gt_status compile_document(const gt_task *task, const gt_value *stored, const char *name,
                                  const gt_value **graph)
{
    gt_value *document = gt_value_clone(task->arena, stored);
    gt_put_uint(document, "schema_version", 1);
    if (!gt_get(document, "type"))
        gt_put_text(document, "type", "messaging");
    if (gt_value_count(gt_get(document, "nodes")) == 0)
        gt_put_map(document, "nodes");

    gt_compiled_flow compiled;
    GT_TRY(gt_flow_compile(task, document, name, &compiled));
    for (size_t i = 0; i < compiled.node_count; i++)
        if (!compiled.nodes[i].builtin && !compiled.nodes[i].operation)
            default_operation(&compiled.nodes[i]);
    *graph = compiled.graph;
    return GT_OK;
}

/* Holds a stored graph to the outline that every shape gives. */
static gt_status adopt_graph(const gt_task *task, const gt_value *stored, const char *name,
                             const gt_value **graph)
{
    static const char *const maps[] = {"entrypoints", "nodes", "metadata"};
    gt_value *adopted = gt_value_clone(task->arena, stored);
    for (size_t i = 0; i < GT_COUNT(maps); i++) {
        const gt_value *map = gt_get(stored, maps[i]);
        if (gt_value_is_none(map))
            gt_put_map(adopted, maps[i]);
        else if (map->type != GT_MAP)
            return gt_fail_at(task->error, GT_ERR_INVALID, name, 0, "\"%s\" is %s, not a map",
                              maps[i], gt_type_phrase(map->type));
    }
    GT_EACH_MEMBER (node, gt_get(stored, "nodes"))
        if (!gt_get_text(gt_get(node->value, "component"), "id"))
            return gt_fail_at(task->error, GT_ERR_INVALID, name, 0,
                              "the node \"%s\" names nothing to call", node->key.data);
    *graph = adopted;
    return gt_arena_check(task->arena, task->error);
}

/* flow.json holds either the graph, or just the flow's source as JSON. */
static gt_status flow_graph(const gt_task *task, const gt_pack *pack, const gt_flow *flow,
                            const gt_value **graph)
{
    const char *name = gt_get_text(flow->record, "file_json");
    gt_str bytes;
    GT_TRY(gt_pack_read_optional(task, pack, name, &bytes));
    if (!bytes.data)
        return gt_fail(task->error, GT_ERR_INVALID, "the flow \"%s\" has no flow.json in the pack",
                       flow->id);
    const gt_value *stored;
    GT_TRY(gt_json_parse(task, bytes, name, &stored));
    return gt_text_is(gt_get_text(stored, "schema_version"), "flow-v1")
               ? adopt_graph(task, stored, name, graph)
               : compile_document(task, stored, name, graph);
}

const gt_manifest_reader gt_classic_reader = {"meta", read_manifest, flow_graph, "file_json"};
