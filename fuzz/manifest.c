/* Manifests of every shape, through to their flow graphs and the views of them. The input is a YAML
 * map from entry names to content; the hashes that it leaves out are filled in. */
#include <gtpack/doctor.h>
#include <gtpack/inspect.h>

#include "pack/format/content.h"
#include "pack/format/sbom.h"
#include "support/packs.h"

static void put_missing_hash(gt_value *map, const char *key, const gt_hash *hash)
{
    char hex[GT_HASH_HEX_SIZE];
    if (!gt_get(map, key))
        gt_put_text(map, key, gt_hex_encode(hash, sizeof *hash, hex));
}

static const gt_value *hashed_group(gt_arena *arena, const gt_value *group, const fuzz_files *files)
{
    gt_value *hashed = gt_value_clone(arena, group);
    GT_EACH_MEMBER (member, group)
        for (const gt_item *item = files->items; item < files->items + files->count; item++)
            if (gt_text_is(gt_get_text(member->value, "path"), item->name)) {
                gt_value *file = gt_value_clone(arena, member->value);
                put_missing_hash(file, "hash", &item->digest);
                gt_put_shared(hashed, member->key, file);
            }
    return hashed;
}

static const gt_value *hashed_manifest(const gt_task *task, const gt_value *manifest,
                                       const fuzz_files *files)
{
    gt_value *hashed = gt_value_clone(task->arena, manifest);
    for (size_t i = 0; i < GT_CONTENT_GROUPS; i++) {
        const gt_value *group = gt_get(manifest, gt_content_groups[i]);
        if (gt_value_type(group) == GT_MAP)
            gt_put(hashed, gt_content_groups[i], hashed_group(task->arena, group, files));
    }
    gt_hash hash;
    if (fuzz_accepted(task, gt_content_hash(task, hashed, &hash)))
        put_missing_hash(hashed, "content_hash", &hash);
    return hashed;
}

static gt_str tar_of(const gt_task *task, const gt_value *entries)
{
    fuzz_files files = {0};
    GT_EACH_MEMBER (entry, entries)
        if (!gt_str_is(entry->key, GT_MANIFEST_ENTRY))
            fuzz_add_file(task, &files, entry->key.data, entry->value);
    const gt_value *manifest = gt_get(entries, GT_MANIFEST_ENTRY);
    if (gt_get(manifest, "pack_format_version"))
        manifest = hashed_manifest(task, manifest, &files);
    fuzz_add_file(task, &files, GT_MANIFEST_ENTRY, manifest);
    if (!gt_get(entries, GT_SBOM_JSON_ENTRY) && !fuzz_add_sbom(task, &files))
        return GT_STR("");
    return fuzz_tar_of(task, &files);
}

static void require_texts(const gt_value *list)
{
    REQUIRE(gt_value_type(list) == GT_LIST);
    GT_EACH_ITEM (item, list)
        REQUIRE(gt_value_text(item));
}

/* The promises of gtpack/pack.h, on which callers lean without checking. */
static void check_manifest(const gt_manifest *manifest)
{
    REQUIRE(manifest->id && manifest->name && manifest->version);
    require_texts(manifest->authors);
    require_texts(manifest->capabilities);
    require_texts(manifest->entry_flows);
    REQUIRE(gt_value_type(manifest->dependencies) == GT_LIST);
    GT_EACH_ITEM (dependency, manifest->dependencies)
        REQUIRE(gt_get_text(dependency, "pack_id") && gt_get_text(dependency, "version_req"));
    REQUIRE(gt_value_type(manifest->secrets) == GT_LIST);
    GT_EACH_ITEM (secret, manifest->secrets)
        REQUIRE(gt_get_text(secret, "key"));
    REQUIRE(gt_value_type(manifest->interfaces) == GT_LIST);
    REQUIRE(gt_value_type(manifest->extensions) == GT_MAP);
    REQUIRE(gt_value_type(manifest->config) == GT_MAP);
}

static void check_component(const gt_pack *pack, const gt_component *component)
{
    REQUIRE(component->id);
    REQUIRE(!component->wasm_entry || gt_pack_find(pack, component->wasm_entry));
    require_texts(component->operations);
}

static void check_flow(const gt_task *task, const gt_pack *pack, const gt_flow *flow)
{
    REQUIRE(flow->id);
    require_texts(flow->tags);
    require_texts(flow->entrypoints);
    const gt_value *graph;
    if (!fuzz_accepted(task, gt_pack_flow_graph(pack, flow, task->arena, &graph, task->error)))
        return;
    REQUIRE(gt_value_type(gt_get(graph, "entrypoints")) == GT_MAP);
    REQUIRE(gt_value_type(gt_get(graph, "nodes")) == GT_MAP);
    GT_EACH_MEMBER (node, gt_get(graph, "nodes"))
        REQUIRE(gt_get_text(gt_get(node->value, "component"), "id"));
}

static void check_views(const gt_task *task, const gt_pack *pack, size_t variant)
{
    const char *text;
    const gt_diagram_format format = variant % 2 ? GT_DIAGRAM_DOT : GT_DIAGRAM_MERMAID;
    if (fuzz_accepted(task, gt_pack_diagram(pack, format, task->arena, &text, task->error)))
        REQUIRE(!strchr(text, '\033'));

    const gt_value *document;
    if (fuzz_accepted(task, gt_pack_diff(pack, pack, task->arena, &document, task->error)))
        GT_EACH_MEMBER (section, document)
            REQUIRE(gt_value_count(section->value) == 0);

    const gt_sbom_options options = {sizeof options, &task->context,
                                     variant % 2 ? GT_SBOM_SPDX : GT_SBOM_CYCLONEDX};
    if (fuzz_accepted(task, gt_pack_sbom(pack, &options, task->arena, &document, task->error)))
        REQUIRE(gt_value_type(document) == GT_MAP);
}

static void check_diagnosis(const gt_task *task, gt_str tar, bool is_intact)
{
    GT_AUTO_FD int fd = -1;
    const char *path = fuzz_path_of(task, tar, &fd);
    const gt_doctor_options options = {sizeof options, &task->context, .overview = true};
    const gt_diagnosis *found;
    if (!fuzz_accepted(task, gt_pack_diagnose(path, &options, task->arena, &found, task->error)))
        return;
    REQUIRE(is_intact || found->error_count > 0);
    for (size_t i = 0; i < found->finding_count; i++)
        REQUIRE(found->findings[i]->code && !gt_is_blank(found->findings[i]->message));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_value *entries;
    if (!fuzz_accepted(task, gt_yaml_parse(task, input, NULL, &entries)))
        return;
    const gt_str tar = tar_of(task, entries);
    GT_OWNED(gt_pack) pack = fuzz_open_pack(task, tar, true);
    if (!pack)
        return;
    const gt_manifest *manifest = gt_pack_manifest(pack);
    check_manifest(manifest);
    for (size_t i = 0; i < manifest->component_count; i++)
        check_component(pack, manifest->components[i]);
    for (size_t i = 0; i < manifest->flow_count; i++)
        check_flow(task, pack, manifest->flows[i]);
    /* These take most of the time, so an input gets only some of them. */
    if (input.size % 2)
        check_views(task, pack, input.size / 2);
    else
        check_diagnosis(task, tar, gt_value_count(pack->report.faults) == 0);
}
