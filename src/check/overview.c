/* Describes any subject in the layout of a classic manifest and SBOM, for `doctor --json`. */
#include "check/diagnosis.h"
#include "crypto/hash.h"
#include "pack/format/sbom.h"
#include "pack/read/seal.h"
#include "value/codec/codec.h"

static void put_digest(gt_value *map, const void *digest)
{
    gt_put_text(map, "hash_blake3", digest ? gt_hash_hex(digest).text : NULL);
}

/* The classic shape needs at least one, so the Rust tools make one up for a pack-v1. */
static const gt_value *entry_flows(gt_arena *arena, const gt_subject *subject)
{
    const gt_manifest *manifest = subject->manifest;
    if (manifest->shape != GT_MANIFEST_PACK_V1 || !manifest->id)
        return manifest->entry_flows;
    gt_value *names = gt_value_clone(arena, manifest->entry_flows);
    for (size_t i = 0; i < subject->flow_count; i++)
        if (gt_value_count(subject->flows[i].entrypoints) == 0 && subject->flows[i].graph.id)
            gt_push_text(names, subject->flows[i].graph.id);
    if (subject->flow_count == 0)
        gt_push_text(names, manifest->id);
    return gt_text_set(arena, names);
}

static void put_meta(gt_arena *arena, gt_value *meta, const gt_subject *subject)
{
    const gt_manifest *manifest = subject->manifest;
    gt_put_uint(meta, "packVersion", 1);
    gt_put_text(meta, "pack_id", manifest->id);
    gt_put_text(meta, "version", manifest->version);
    gt_put_text(meta, "name", manifest->name);
    gt_put_text(meta, "kind", manifest->kind);
    gt_put_text(meta, "description", manifest->description);
    gt_put(meta, "authors", manifest->authors ? manifest->authors : gt_new_list(arena));
    gt_put_text(meta, "license", manifest->license);
    gt_put_text(meta, "homepage", manifest->homepage);
    gt_put_text(meta, "support", manifest->support);
    gt_put_text(meta, "vendor", manifest->vendor);
    gt_put_text(meta, "created_at_utc",
                manifest->created_at ? manifest->created_at : "1970-01-01T00:00:00Z");
    gt_put(meta, "entry_flows", entry_flows(arena, subject));
    gt_put_map(meta, "annotations");
    gt_put_list(meta, "components");
    gt_value *imports = gt_put_list(meta, "imports");
    GT_EACH_ITEM (dependency, manifest->dependencies) {
        gt_value *import = gt_push_map(imports);
        gt_put(import, "pack_id", gt_get(dependency, "pack_id"));
        gt_put(import, "version_req", gt_get(dependency, "version_req"));
    }
}

static gt_status put_flow(const gt_task *task, gt_value *record, const gt_checked_flow *flow)
{
    gt_str json = {0};
    if (flow->graph.document && !flow->broken)
        GT_TRY(gt_json_encode(task, flow->graph.document, GT_JSON_COMPACT, &json));
    const gt_hash digest = gt_blake3(json.data ? json : GT_STR(""));
    const char *entry = gt_value_text(gt_value_at(flow->entrypoints, 0));
    gt_put_text(record, "id", flow->graph.id);
    gt_put_text(record, "kind", "flow-v1");
    gt_put_text(record, "entry", entry ? entry : "default");
    gt_put_text(record, "file_yaml", gt_format(task->arena, GT_FLOW_SOURCE_ENTRY, flow->graph.id));
    gt_put_text(record, "file_json", gt_format(task->arena, GT_FLOW_GRAPH_ENTRY, flow->graph.id));
    put_digest(record, json.data ? &digest : NULL);
    return GT_OK;
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const gt_entry *)a)->name, ((const gt_entry *)b)->name);
}

static void put_component(gt_arena *arena, gt_value *record, const gt_component *component,
                          const gt_entry *wasm)
{
    const gt_value *capabilities = gt_get(component->record, "capabilities");
    gt_put_text(record, "name", component->id);
    gt_put_text(record, "version", component->version);
    gt_put_text(record, "world", component->world);
    gt_put_text(record, "file_wasm", component->wasm_entry);
    put_digest(record, wasm ? wasm->digest : NULL);
    gt_put_text(record, "schema_file", NULL);
    gt_put_text(record, "manifest_file", NULL);
    gt_put(record, "capabilities", capabilities ? capabilities : gt_new_null(arena));
}

static gt_status describe(const gt_subject *subject, const gt_entry *entries, size_t count,
                          gt_value *view)
{
    const gt_task *task = subject->task;
    put_meta(task->arena, gt_put_map(view, "meta"), subject);
    gt_value *flows = gt_put_list(view, "flows"), *components = gt_put_list(view, "components");
    for (size_t i = 0; i < subject->flow_count; i++)
        GT_TRY(put_flow(task, gt_push_map(flows), &subject->flows[i]));
    for (size_t i = 0; i < subject->manifest->component_count; i++) {
        const gt_component *component = subject->manifest->components[i];
        const gt_entry wanted = {component->wasm_entry};
        const gt_entry *wasm =
            wanted.name ? bsearch(&wanted, entries, count, sizeof *entries, compare_entries) : NULL;
        put_component(task->arena, gt_push_map(components), component, wasm);
    }
    return GT_OK;
}

static void add_file(gt_value *sbom, gt_arena *arena, const gt_sbom_line *line)
{
    gt_value *item = gt_push_map(sbom);
    gt_put(item, "path", gt_new_str(arena, line->path));
    gt_put_uint(item, "size", line->size);
    gt_put(
        item, "media_type",
        gt_new_str(arena, line->media_type.size ? line->media_type : GT_STR(GT_MEDIA_TYPE_OPAQUE)));
    gt_put(item, "hash_blake3", gt_new_str(arena, line->digest));
}

gt_value *gt_sbom_of_entries(gt_arena *arena, gt_entry *entries, size_t count)
{
    qsort(entries, count, sizeof *entries, compare_entries);
    gt_value *sbom = gt_new_list(arena);
    for (const gt_entry *entry = entries; entry < entries + count; entry++) {
        const gt_hash digest = gt_entry_digest(entry);
        const gt_hash_text hex = gt_hash_hex(&digest);
        add_file(sbom, arena,
                 &(gt_sbom_line){gt_str_of(entry->name), gt_str_of(entry->media_type),
                                 gt_str_of(hex.text), entry->size});
    }
    return sbom;
}

gt_status gt_diagnosis_add_overview(gt_diagnosis *diagnosis, gt_arena *arena,
                                    const gt_subject *subject, gt_entry *entries,
                                    size_t entry_count)
{
    diagnosis->sbom = gt_sbom_of_entries(arena, entries, entry_count);
    const gt_manifest *manifest = subject->manifest;
    const bool is_stored_so = manifest->shape == GT_MANIFEST_CLASSIC && manifest->document;
    gt_value *view = gt_new_map(subject->task->arena);
    if (!is_stored_so)
        GT_TRY(describe(subject, entries, entry_count, view));
    diagnosis->manifest = gt_value_copy(arena, is_stored_so ? manifest->document : view);
    return gt_task_end(subject->task, gt_arena_check(arena, subject->task->error));
}

typedef struct listing {
    gt_arena *arena;
    gt_value *files;
} listing;

static void add_line(void *user, const gt_sbom_line *line)
{
    const listing *self = user;
    add_file(self->files, self->arena, line);
}

gt_status gt_diagnosis_add_written_sbom(gt_diagnosis *diagnosis, gt_arena *arena,
                                        const gt_task *task, const gt_pack *pack)
{
    if (pack->seal != &gt_listed_seal)
        return GT_OK;
    listing written = {arena, gt_new_list(arena)};
    gt_str bytes = {0};
    gt_status status = gt_archive_read(task, &pack->archive, pack->sbom, &bytes);
    if (status == GT_OK)
        status = gt_sbom_read(task, pack->sbom->info.name, bytes, add_line, &written);
    if (status == GT_OK)
        diagnosis->sbom = written.files;
    return status == GT_ERR_INVALID || status == GT_ERR_UNSUPPORTED ? GT_OK : status;
}
