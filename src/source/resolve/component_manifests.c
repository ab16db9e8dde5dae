/* Each component's manifest: from a file beside its Wasm, or else from pack.yaml. A component that
 * a flow uses and the source does not list is adopted if it has such a file. */
#include "base/text/path.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"
#include "value/codec/codec.h"

static const char *const manifest_endings[] = {".manifest.cbor", ".manifest.json", ".json"};

/* The first file `directory`/`stem` with one of the first `count` endings, or NULL. */
static const char *find_file(gt_arena *arena, const char *directory, const char *stem, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *path =
            gt_path_join(arena, directory, gt_format(arena, "%s%s", stem, manifest_endings[i]));
        if (gt_is_file(path))
            return path;
    }
    return NULL;
}

static bool is_below_target(const char *name)
{
    for (gt_str rest = gt_str_of(name), part; gt_str_split(&rest, '/', &part);)
        if (gt_str_is(part, "target"))
            return true;
    return false;
}

/* Beside the Wasm; for one that Cargo built, anywhere up to its crate. */
const char *gt_find_component_manifest(const gt_builder *builder, const char *id, const char *name)
{
    gt_arena *arena = builder->task.arena;
    const char *path = NULL;
    do {
        name = gt_path_parent(arena, name);
        const char *directory =
            gt_path_join(arena, builder->folder.path, gt_text_is(name, ".") ? "" : name);
        path = find_file(arena, directory, "component", GT_COUNT(manifest_endings));
        if (!path)
            path = find_file(arena, directory, id, GT_COUNT(manifest_endings));
    } while (!path && is_below_target(name));
    return path;
}

static const char *find_adopted(const gt_builder *builder, const gt_locked_component *locked)
{
    enum {
        NOT_PLAIN_JSON = 2
    };
    gt_arena *arena = builder->task.arena;
    const char *components = gt_path_join(arena, builder->folder.path, "components");
    const char *const places[][2] = {{components, locked->id},
                                     {gt_path_join(arena, components, locked->id), "component"},
                                     {gt_path_parent(arena, locked->wasm->file.path), "component"}};
    const char *path = NULL;
    for (size_t i = 0; i < GT_COUNT(places) && !path; i++)
        path = find_file(arena, places[i][0], places[i][1], NOT_PLAIN_JSON);
    return path;
}

static gt_status check_same(const gt_builder *builder, const char *path, const gt_value *manifest,
                            const char *key, const char *expected, const char *according_to)
{
    const gt_value *found = gt_get(manifest, key);
    if (gt_text_is(gt_value_text(found), expected))
        return GT_OK;
    return gt_fail_at(builder->task.error, GT_ERR_INVALID, path, gt_value_line(found),
                      "the %s is \"%s\" here, but \"%s\" in %s", key, gt_value_text(found),
                      expected, according_to);
}

/* The component's own file leaves out what manifest.cbor writes as null or, for flows, as empty. */
static gt_status encode(const gt_task *task, gt_source_component *component)
{
    gt_value *file = gt_new_map(task->arena);
    GT_EACH_MEMBER (field, component->manifest)
        if (gt_str_is(field->key, "dev_flows") ? gt_value_count(field->value) > 0
                                               : !gt_value_is_none(field->value))
            gt_put_shared(file, field->key, field->value);
    return gt_cbor_encode(task, file, GT_CBOR_CANONICAL, &component->encoded);
}

static gt_status report_missing(const gt_builder *builder, const char *id, const gt_wasm_file *wasm,
                                const char *consequence)
{
    const gt_task *task = &builder->task;
    const char *file = wasm->remote ? wasm->remote->reference : wasm->file.path;
    const char *hint =
        wasm->remote ? gt_format(task->arena, "describe it in components/%s.manifest.json", id)
                     : "put a component.manifest.json beside it";
    const char *message = gt_format(task->arena, "the component \"%s\" has no manifest file", id);
    if (builder->options.require_component_manifests)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, file, 0, "%s", message), task->error,
                       "%s", hint);
    if (consequence)
        gt_diagnose(task,
                    &(gt_diagnostic){GT_SEVERITY_WARNING, "COMPONENT_UNDESCRIBED",
                                     gt_format(task->arena, "%s, so %s", message, consequence),
                                     file, 0, hint});
    return GT_OK;
}

static gt_status read_from_source(const gt_builder *builder, gt_source_component *component)
{
    static const char *const never_described[] = {"ai.greentic.component-provision",
                                                  "ai.greentic.component-questions", NULL};
    const bool is_bare = gt_get(builder->undescribed, component->id);
    if (!builder->options.allow_pack_schema && !gt_text_in(component->id, never_described))
        GT_TRY(report_missing(builder, component->id, component->wasm,
                              is_bare ? "it gets version 0.1.0 and no capabilities" : NULL));
    return gt_reshape(&builder->task, builder->folder.document.path,
                      &gt_schema_of_component_manifest, component->entry, &component->manifest);
}

static gt_status read_from_file(const gt_builder *builder, gt_source_component *component,
                                const char *path)
{
    const gt_value *manifest = NULL;
    const char *document = builder->folder.document.name;
    GT_TRY(gt_document_read(&builder->task, path, &gt_schema_of_component_manifest, &manifest));
    const bool was_found = gt_get(builder->undescribed, component->id);
    GT_TRY(check_same(builder, path, manifest, "id", component->id,
                      was_found ? "the name of its Wasm file" : document));
    GT_TRY(check_same(builder, path, manifest, "version", gt_get_text(component->entry, "version"),
                      document));

    gt_value *completed = gt_value_clone(builder->task.arena, manifest);
    if (gt_value_count(gt_get(manifest, "operations")) == 0)
        gt_put(completed, "operations", gt_get(component->entry, "operations"));
    component->manifest = completed;
    return GT_OK;
}

static void warn_of_wasm(const gt_builder *builder, const gt_source_component *component)
{
    const gt_wasm_file *wasm = component->wasm;
    if (wasm->info.kind != GT_WASM_COMPONENT)
        gt_wasm_warn(&builder->task, wasm->file.path, &wasm->info);
}

gt_status gt_step_read_manifests(gt_builder *builder)
{
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->components); i++) {
        gt_source_component *component = GT_TABLE_AT(&builder->components, i);
        const char *path =
            gt_find_component_manifest(builder, component->id, component->wasm->file.name);
        const gt_status status =
            path ? read_from_file(builder, component, path) : read_from_source(builder, component);
        GT_TRY(gt_recover(&builder->task, status, GT_COMPONENT_INVALID));
        GT_TRY(encode(&builder->task, component));
        warn_of_wasm(builder, component);
    }
    return GT_OK;
}

static gt_status report_unembedded(const gt_builder *builder, const gt_locked_component *locked)
{
    const gt_task *task = &builder->task;
    const char *message =
        gt_format(task->arena, "the component \"%s\" is not embedded, so the pack does not list it",
                  locked->id);
    if (builder->options.require_component_manifests)
        return gt_fail_at(task->error, GT_ERR_INVALID, locked->reference, 0, "%s", message);
    gt_warn(task, "COMPONENT_NOT_EMBEDDED", locked->reference, 0, "%s", message);
    return GT_OK;
}

static gt_status adopt(gt_builder *builder, const gt_locked_component *locked)
{
    if (!gt_locked_entry(builder, locked))
        return report_unembedded(builder, locked);
    const char *path = find_adopted(builder, locked);
    const gt_value *manifest = locked->wasm->remote ? locked->wasm->remote->manifest : NULL;
    if (!path && !manifest)
        return report_missing(builder, locked->id, locked->wasm,
                              "the pack holds it without listing it");
    if (path)
        GT_TRY(gt_document_read(&builder->task, path, &gt_schema_of_component_manifest, &manifest));
    path = path ? path : locked->reference;
    GT_TRY(gt_reshape(&builder->task, path, &gt_schema_of_component_manifest, manifest, &manifest));
    GT_TRY(check_same(builder, path, manifest, "id", locked->id, "the flow's sidecars"));
    gt_source_component *component =
        gt_table_add(&builder->components, builder->task.arena, locked->id, sizeof *component);
    if (!component)
        return gt_fail_memory(builder->task.error);
    *component = (gt_source_component){locked->id, locked->wasm, NULL, manifest};
    warn_of_wasm(builder, component);
    return encode(&builder->task, component);
}

/* The pack holds the declared file under this id, so the lock's digest must be that file's. */
static gt_status compare_with_declared(gt_builder *builder, const gt_locked_component *locked,
                                       const gt_source_component *declared)
{
    GT_TRY(gt_builder_hash(builder, declared->wasm));
    if (!gt_text_is(declared->wasm->digest, locked->wasm->digest))
        gt_warn(&builder->task, "COMPONENT_TWO_SOURCES", locked->flow->file.path, 0,
                "the component \"%s\" is locked as %s, but packed from %s, which differs",
                locked->id, locked->wasm->file.path, declared->wasm->file.path);
    return GT_OK;
}

gt_status gt_step_adopt(gt_builder *builder)
{
    bool failed = false;
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->locked); i++) {
        const gt_locked_component *locked = GT_TABLE_AT(&builder->locked, i);
        const gt_source_component *known =
            gt_table_find(&builder->components, gt_str_of(locked->id));
        if (locked->wasm && locked->used)
            GT_TRY(gt_recover_noting(&builder->task,
                                     known ? compare_with_declared(builder, locked, known)
                                           : adopt(builder, locked),
                                     GT_COMPONENT_INVALID, &failed));
    }
    return failed ? gt_fail_reported(&builder->task) : GT_OK;
}
