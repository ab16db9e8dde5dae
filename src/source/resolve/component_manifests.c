/* Each component's manifest: from a file beside its Wasm, or else from pack.yaml. A component that
 * a flow uses and the source does not list is adopted if it has such a file. */
#include "base/text/path.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"
#include "value/codec/codec.h"

static const char *find_adopted(const gt_source *source, const gt_locked_component *locked)
{
    enum {
        NOT_PLAIN_JSON = 2
    };
    gt_arena *arena = source->task->arena;
    const char *components = gt_path_join(arena, source->folder.path, "components");
    const char *const places[][2] = {{components, locked->id},
                                     {gt_path_join(arena, components, locked->id), "component"},
                                     {gt_path_parent(arena, locked->wasm->file.path), "component"}};
    const char *path = NULL;
    for (size_t i = 0; i < GT_COUNT(places) && !path; i++)
        path = gt_find_manifest_file(arena, places[i][0], places[i][1], NOT_PLAIN_JSON);
    return path;
}

static gt_status check_same(const gt_source *source, const char *path, const gt_value *manifest,
                            const char *key, const char *expected, const char *according_to)
{
    const gt_value *found = gt_get(manifest, key);
    if (gt_text_is(gt_value_text(found), expected))
        return GT_OK;
    return gt_fail_at(source->task->error, GT_ERR_INVALID, path, gt_value_line(found),
                      "the %s is \"%s\" here, but \"%s\" in %s", key, gt_value_text(found),
                      expected, according_to);
}

/* A component's own manifest entry leaves out null fields, and an empty `dev_flows`. */
static gt_status encode(const gt_task *task, gt_source_component *component)
{
    gt_value *file = gt_new_map(task->arena);
    GT_EACH_MEMBER (field, component->manifest)
        if (gt_str_is(field->key, "dev_flows") ? gt_value_count(field->value) > 0
                                               : !gt_value_is_none(field->value))
            gt_put_shared(file, field->key, field->value);
    return gt_cbor_encode(task, file, GT_CBOR_CANONICAL, &component->encoded);
}

static gt_status report_missing(const gt_source *source, const char *id, const gt_wasm_file *wasm,
                                const char *consequence)
{
    const gt_task *task = source->task;
    const char *file = wasm->remote ? wasm->remote->reference : wasm->file.path;
    const char *hint =
        wasm->remote ? gt_format(task->arena, "describe it in components/%s.manifest.json", id)
                     : "put a component.manifest.json beside it";
    const char *message = gt_format(task->arena, "the component \"%s\" has no manifest file", id);
    if (source->options->require_component_manifests)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, file, 0, "%s", message), task->error,
                       "%s", hint);
    if (consequence)
        gt_diagnose(task,
                    &(gt_diagnostic){GT_SEVERITY_WARNING, "COMPONENT_UNDESCRIBED",
                                     gt_format(task->arena, "%s, so %s", message, consequence),
                                     file, 0, hint});
    return GT_OK;
}

static gt_status read_from_source(const gt_source *source, gt_source_component *component)
{
    static const char *const never_described[] = {"ai.greentic.component-provision",
                                                  "ai.greentic.component-questions", NULL};
    const bool is_bare = gt_get(source->undescribed, component->id);
    if (!source->options->allow_pack_schema && !gt_text_in(component->id, never_described))
        GT_TRY(report_missing(source, component->id, component->wasm,
                              is_bare ? "it gets version 0.1.0 and no capabilities" : NULL));
    return gt_reshape(source->task, source->folder.document.path, &gt_schema_of_component_manifest,
                      component->entry, &component->manifest);
}

static gt_status read_from_file(const gt_source *source, gt_source_component *component,
                                const char *path)
{
    const gt_value *manifest = NULL;
    const char *document = source->folder.document.name;
    GT_TRY(gt_document_read(source->task, path, &gt_schema_of_component_manifest, &manifest));
    const bool was_found = gt_get(source->undescribed, component->id);
    GT_TRY(check_same(source, path, manifest, "id", component->id,
                      was_found ? "the name of its Wasm file" : document));
    GT_TRY(check_same(source, path, manifest, "version", gt_get_text(component->entry, "version"),
                      document));

    gt_value *completed = gt_value_clone(source->task->arena, manifest);
    if (gt_value_count(gt_get(manifest, "operations")) == 0)
        gt_put(completed, "operations", gt_get(component->entry, "operations"));
    component->manifest = completed;
    return GT_OK;
}

static void warn_of_wasm(const gt_source *source, const gt_source_component *component)
{
    const gt_wasm_file *wasm = component->wasm;
    if (wasm->info.kind != GT_WASM_COMPONENT)
        gt_wasm_warn(source->task, wasm->file.path, &wasm->info);
}

gt_status gt_step_read_manifests(gt_source *source)
{
    GT_EACH_IN_TABLE (gt_source_component, component, &source->components) {
        const char *path =
            gt_find_component_manifest(source, component->id, component->wasm->file.name);
        const gt_status status =
            path ? read_from_file(source, component, path) : read_from_source(source, component);
        GT_TRY(gt_recover(source->task, status, GT_COMPONENT_INVALID));
        GT_TRY(encode(source->task, component));
        warn_of_wasm(source, component);
    }
    return GT_OK;
}

static gt_status report_unembedded(const gt_source *source, const gt_locked_component *locked)
{
    const gt_task *task = source->task;
    const char *message =
        gt_format(task->arena, "the component \"%s\" is not embedded, so the pack does not list it",
                  locked->id);
    if (source->options->require_component_manifests)
        return gt_fail_at(task->error, GT_ERR_INVALID, locked->reference, 0, "%s", message);
    gt_warn(task, "COMPONENT_NOT_EMBEDDED", locked->reference, 0, "%s", message);
    return GT_OK;
}

static gt_status adopt(gt_source *source, const gt_locked_component *locked)
{
    if (!gt_locked_entry(source, locked))
        return report_unembedded(source, locked);
    const char *path = find_adopted(source, locked);
    const gt_value *manifest = locked->wasm->remote ? locked->wasm->remote->manifest : NULL;
    if (!path && !manifest)
        return report_missing(source, locked->id, locked->wasm,
                              "the pack holds it without listing it");
    if (path)
        GT_TRY(gt_document_read(source->task, path, &gt_schema_of_component_manifest, &manifest));
    path = path ? path : locked->reference;
    GT_TRY(gt_reshape(source->task, path, &gt_schema_of_component_manifest, manifest, &manifest));
    GT_TRY(check_same(source, path, manifest, "id", locked->id, "the flow's sidecars"));
    gt_source_component *component =
        gt_table_add(&source->components, source->task->arena, locked->id, sizeof *component);
    if (!component)
        return gt_fail_memory(source->task->error);
    *component = (gt_source_component){locked->id, locked->wasm, NULL, manifest};
    warn_of_wasm(source, component);
    return encode(source->task, component);
}

/* The pack holds the declared file under this id, so the lock's digest must be that file's. */
static gt_status compare_with_declared(gt_source *source, const gt_locked_component *locked,
                                       const gt_source_component *declared)
{
    GT_TRY(gt_source_hash(source, declared->wasm));
    if (!gt_text_is(declared->wasm->digest, locked->wasm->digest))
        gt_warn(source->task, "COMPONENT_TWO_SOURCES", locked->flow->file.path, 0,
                "the component \"%s\" is locked as %s, but packed from %s, which differs",
                locked->id, locked->wasm->file.path, declared->wasm->file.path);
    return GT_OK;
}

gt_status gt_step_adopt(gt_resolver *resolver)
{
    bool failed = false;
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &resolver->locked) {
        const gt_source_component *known =
            gt_table_find(&resolver->source->components, gt_str_of(locked->id));
        if (locked->wasm && locked->used)
            GT_TRY(gt_recover_noting(resolver->task,
                                     known ? compare_with_declared(resolver->source, locked, known)
                                           : adopt(resolver->source, locked),
                                     GT_COMPONENT_INVALID, &failed));
    }
    return failed ? gt_fail_reported(resolver->task) : GT_OK;
}
