/* Places components in the versioned layout. */
#include "build/contents/versioned.h"

#include "build/contents/plan.h"
#include "source/resolve/remote.h"

static const char *release_of(gt_arena *arena, const gt_source_component *component)
{
    const char *version = gt_get_text(component->manifest, "version");
    return gt_format(arena, "%s@%s", component->id, version ? version : "0.0.0");
}

const char *gt_component_manifest_entry(const gt_contents *contents,
                                        const gt_source_component *component)
{
    gt_arena *arena = contents->task->arena;
    return contents->options->versioned
               ? gt_format(arena, GT_VERSIONED_MANIFEST_ENTRY, release_of(arena, component))
               : gt_format(arena, GT_COMPONENT_MANIFEST_ENTRY, component->id);
}

static gt_status place(gt_contents *contents, const gt_source_component *component,
                       gt_value *sources)
{
    gt_arena *arena = contents->task->arena;
    gt_wasm_file *wasm = component->wasm;
    if (!wasm)
        return GT_OK; /* an earlier step has reported why */
    GT_TRY(gt_source_hash(contents->source, wasm));
    const char *name = gt_format(arena, GT_VERSIONED_WASM_ENTRY, release_of(arena, component));
    gt_plan_add(contents,
                gt_item_of_file(name, GT_MEDIA_TYPE_WASM, wasm->file.path, &wasm->file.info));

    gt_value *source = gt_push_map(sources);
    gt_value *paths = gt_put_map(gt_put_map(source, "artifact"), "inline");
    if (component->encoded.size) {
        const char *manifest = gt_component_manifest_entry(contents, component);
        gt_plan_add(contents, gt_item_of_bytes(manifest, GT_MEDIA_TYPE_CBOR, component->encoded));
        gt_put_text(paths, "manifest_path", manifest);
    }
    gt_put_text(paths, "wasm_path", name);
    gt_put_text(source, "component_id", component->id);
    gt_put_text(source, "name", component->id);
    gt_put_text(gt_put_map(source, "resolved"), "digest", wasm->digest);
    const gt_locked_component *locked =
        gt_table_find(&contents->resolver->locked, gt_str_of(component->id));
    const bool is_remote = locked && wasm->remote && !gt_remote_is_in_extension(wasm->remote);
    gt_put_text(source, "source",
                is_remote ? locked->reference : gt_format(arena, "file://%s", name));
    return GT_OK;
}

gt_status gt_plan_versioned(gt_contents *contents, gt_value *sources)
{
    const gt_table *listed = &contents->source->components;
    GT_EACH_IN_TABLE (const gt_source_component, component, listed)
        GT_TRY(place(contents, component, sources));
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &contents->resolver->locked) {
        const gt_source_component undescribed = {.id = locked->id, .wasm = locked->wasm};
        if (!gt_table_find(listed, gt_str_of(locked->id)))
            GT_TRY(place(contents, &undescribed, sources));
    }
    return GT_OK;
}
