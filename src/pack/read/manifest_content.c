/* Reads the zstd form's manifest, which lists each file with its hash. */
#include <inttypes.h>

#include "base/io/clock.h"
#include "flow/flow.h"
#include "pack/format/content.h"
#include "pack/read/manifest.h"
#include "pack/read/seal.h"
#include "value/schema/schema.h"

/* The three groups are walked in place: a normalised copy of 50,000 assets is not worth making. */
static const gt_schema manifest_schema = {
    GT_FIELDS(GT_REQUIRED("name", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_OPTIONAL("description", GT_AS_TEXT), GT_FILLED("authors", GT_AS_TEXTS),
              GT_REQUIRED("capabilities", GT_AS_RECORD(GT_REQUIRED("id", GT_AS_NONBLANK),
                                                       GT_FILLED("provides", GT_AS_TEXTS))),
              GT_FILLED("dependencies", GT_AS_MAP(GT_AS_TEXT)),
              GT_FILLED("secrets", GT_AS_RECORD(GT_FILLED("required", GT_AS_TEXTS),
                                                GT_FILLED("optional", GT_AS_TEXTS))),
              GT_OPTIONAL("created_at", GT_AS_UINT), GT_REQUIRED("content_hash", GT_AS_TEXT),
              GT_OPTIONAL("license", GT_AS_TEXT), GT_OPTIONAL("homepage", GT_AS_TEXT),
              GT_FILLED("config", GT_AS_MAP(GT_AS_ANY)))};

static gt_status check_version(const gt_task *task, const gt_value *document)
{
    uint64_t version = 0;
    if (!gt_value_uint(gt_get(document, "pack_format_version"), &version) || version == 0)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "pack_format_version must be a number from 1 up");
    if (version > GT_PACK_FORMAT_VERSION)
        return gt_hint(gt_fail(task->error, GT_ERR_UNSUPPORTED,
                               "pack_format_version is %" PRIu64
                               ", and this version reads up to %d",
                               version, GT_PACK_FORMAT_VERSION),
                       task->error, "use a newer greentic-pack");
    return GT_OK;
}

static gt_status check_group(const gt_task *task, gt_pack *pack, const char *name)
{
    const gt_value *group = gt_get(pack->manifest.document, name);
    if (!gt_value_is_none(group) && gt_value_type(group) != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID, "%s must be a map", name);
    GT_EACH_MEMBER (member, group) {
        const char *path = gt_get_text(member->value, "path");
        if (!path || strlen(path) != gt_value_str(gt_get(member->value, "path")).size)
            return gt_fail(task->error, GT_ERR_INVALID, "%s.%s has no path", name,
                           member->key.data);
        gt_archive_entry *entry = gt_archive_find(&pack->archive, path);
        if (!entry) {
            gt_pack_fault(pack, "PACK_ENTRY_MISSING", path,
                          "is in the manifest but not in the archive");
            continue;
        }
        entry->in_manifest = true;
        gt_seal_compare(pack, entry, NULL, gt_value_str(gt_get(member->value, "hash")), "manifest");
    }
    return GT_OK;
}

static gt_status check_hashes(const gt_task *task, gt_pack *pack)
{
    for (size_t i = 0; i < GT_CONTENT_GROUPS; i++)
        GT_TRY(check_group(task, pack, gt_content_groups[i]));
    GT_TRY(gt_content_hash(task, pack->manifest.document, &pack->content_hash));
    gt_hash declared;
    if (!gt_hex_decode(gt_value_str(gt_get(pack->manifest.document, "content_hash")), &declared,
                       sizeof declared) ||
        !gt_hash_equal(&declared, &pack->content_hash))
        gt_pack_fault(pack, "PACK_CONTENT_HASH", GT_MANIFEST_ENTRY,
                      "has a content_hash that its files' hashes do not give");
    return GT_OK;
}

static const gt_value *secrets_of(gt_arena *arena, const gt_value *lists)
{
    gt_value *secrets = gt_new_list(arena);
    GT_EACH_MEMBER (list, lists) {
        GT_EACH_ITEM (name, list->value) {
            gt_value *secret = gt_push_map(secrets);
            gt_put(secret, "key", name);
            gt_put_bool(secret, "required", gt_str_is(list->key, "required"));
        }
    }
    return secrets;
}

static const gt_value *dependencies_of(gt_arena *arena, const gt_value *requirements)
{
    gt_value *dependencies = gt_new_list(arena);
    GT_EACH_MEMBER (requirement, requirements) {
        gt_value *dependency = gt_push_map(dependencies);
        gt_put_text(dependency, "pack_id", requirement->key.data);
        gt_put(dependency, "version_req", requirement->value);
        gt_put_list(dependency, "required_capabilities");
    }
    return dependencies;
}

static const char *kind_of(const char *capability)
{
    if (gt_text_is(capability, GT_APP_CAPABILITY))
        return "application";
    if (gt_text_is(capability, GT_COMPONENT_CAPABILITY) ||
        gt_text_is(capability, GT_TOOL_CAPABILITY))
        return "library";
    return gt_ends_with(capability, ".provider.v1") ? "provider" : NULL;
}

static void read_identity(gt_pack *pack, const gt_value *checked)
{
    gt_manifest *manifest = &pack->manifest;
    manifest->id = manifest->name = gt_get_text(checked, "name");
    manifest->version = gt_get_text(checked, "version");
    manifest->description = gt_get_text(checked, "description");
    manifest->license = gt_get_text(checked, "license");
    manifest->homepage = gt_get_text(checked, "homepage");
    manifest->authors = gt_get(checked, "authors");
    manifest->capability_id = gt_get_text(gt_get(checked, "capabilities"), "id");
    manifest->capabilities = gt_get(gt_get(checked, "capabilities"), "provides");
    manifest->kind = kind_of(manifest->capability_id);
    manifest->dependencies = dependencies_of(pack->arena, gt_get(checked, "dependencies"));
    manifest->secrets = secrets_of(pack->arena, gt_get(checked, "secrets"));
    manifest->config = gt_get(checked, "config");
    int64_t created;
    if (gt_value_int(gt_get(checked, "created_at"), &created))
        manifest->created_at = gt_time_text(pack->arena, created);
}

static gt_status read_code(const gt_task *task, gt_pack *pack)
{
    const gt_value *flows = gt_value_sorted(pack->arena, gt_get(pack->manifest.document, "flows"));
    const gt_value *components =
        gt_value_sorted(pack->arena, gt_get(pack->manifest.document, "components"));
    GT_TRY(gt_manifest_reserve(task, pack, gt_value_count(flows), gt_value_count(components)));
    GT_EACH_MEMBER (member, flows) {
        gt_flow *flow = gt_manifest_add_flow(pack, member->key.data, member->value);
        if (!flow)
            return gt_fail_memory(task->error);
        flow->source_entry = gt_manifest_entry(pack, gt_get_text(member->value, "path"));
        if (gt_str_is(member->key,
                      "main")) { /* this form has no tags; the name is the convention */
            gt_value *tags = gt_new_list(pack->arena);
            gt_push_text(tags, "default");
            flow->tags = tags;
        }
    }
    GT_EACH_MEMBER (member, components) {
        gt_component *component = gt_manifest_add_component(pack, member->key.data, member->value);
        if (!component)
            return gt_fail_memory(task->error);
        component->wasm_entry = gt_manifest_entry(pack, gt_get_text(member->value, "path"));
        component->world = gt_get_text(member->value, "interface");
    }
    pack->manifest.entry_flows = gt_map_keys(pack->arena, flows);
    return GT_OK;
}

static gt_status read_manifest(const gt_task *task, gt_pack *pack)
{
    const gt_value *checked, *document = pack->manifest.document;
    GT_TRY(check_version(task, document));
    GT_TRY(gt_schema_check(task, &manifest_schema, document,
                           &(gt_schema_options){.unknown = GT_UNKNOWN_IGNORE}, &checked));
    GT_TRY(check_hashes(task, pack));
    read_identity(pack, checked);
    return read_code(task, pack);
}

static gt_status flow_graph(const gt_task *task, const gt_pack *pack, const gt_flow *flow,
                            const gt_value **graph)
{
    gt_str source;
    GT_TRY(gt_pack_read_optional(task, pack, flow->source_entry, &source));
    if (!source.data)
        return gt_fail(task->error, GT_ERR_INVALID, "the flow \"%s\" has no file in the pack",
                       flow->id);
    gt_compiled_flow compiled;
    GT_TRY(gt_flow_compile_source(task, source, flow->source_entry, &compiled));
    /* No sidecar binds a node here: it runs whatever it names. */
    for (gt_flow_node *node = compiled.nodes; node < compiled.nodes + compiled.node_count; node++)
        if (!node->component && node->reference)
            GT_TRY(gt_flow_bind(task, &compiled, node, node->reference));
    *graph = compiled.graph;
    return GT_OK;
}

const gt_manifest_reader gt_content_reader = {"pack_format_version", read_manifest, flow_graph,
                                              "path"};
