/* The manifest's extensions: those of the source, and those that a build adds. */
#include "build/contents/versioned.h"
#include "crypto/sha256.h"
#include "source/resolve/remote.h"

static gt_status check_location(const gt_contents *contents, const gt_member *extension)
{
    const gt_value *location = gt_get(extension->value, "location");
    const char *url = gt_value_text(location);
    if (url && !gt_get(extension->value, "digest"))
        return gt_source_fail(contents->source, location,
                              "the extension \"%s\" has a location but no digest",
                              extension->key.data);
    if (url && !gt_starts_with(url, "oci://") && !gt_starts_with(url, "file://") &&
        !gt_starts_with(url, "https://"))
        return gt_source_fail(contents->source, location,
                              "the location of the extension \"%s\" must start with oci://, "
                              "file:// or https://",
                              extension->key.data);
    return GT_OK;
}

/* Returns the new extension's `inline` map, which the caller fills in bytewise order of keys. */
static gt_value *add_extension(gt_contents *contents, const char *kind, const char *version)
{
    gt_value *extension = gt_put_map(contents->extensions, kind);
    gt_put_text(extension, "kind", kind);
    gt_put_text(extension, "version", version);
    return gt_put_map(extension, "inline");
}

static gt_status index_manifests(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    gt_source_component **sorted = gt_components_sorted(contents->source);
    if (!sorted || !*sorted)
        return GT_OK;
    gt_value *content = add_extension(contents, GT_MANIFESTS_EXTENSION, "v1");
    gt_value *entries = gt_put_list(content, "entries");
    gt_put_uint(content, "schema_version", 1);
    for (; *sorted; sorted++) {
        const gt_source_component *component = *sorted;
        gt_hash digest;
        GT_TRY(gt_sha256(component->encoded, &digest, contents->task->error));
        gt_value *entry = gt_push_map(entries);
        gt_put_text(entry, "component_id", component->id);
        gt_put_text(entry, "content_hash", gt_sha256_text(arena, &digest));
        gt_put_text(entry, "encoding", "cbor");
        gt_put_text(entry, "manifest_file", gt_component_manifest_entry(contents, component));
    }
    return GT_OK;
}

static void put_artifact(const gt_contents *contents, const gt_locked_component *locked,
                         gt_value *source)
{
    const char *wasm_path = gt_locked_entry(contents->source, locked);
    if (!wasm_path) {
        gt_put_text(source, "artifact", "remote");
        return;
    }
    gt_value *paths = gt_put_map(gt_put_map(source, "artifact"), "inline");
    const gt_source_component *listed =
        gt_table_find(&contents->source->components, gt_str_of(locked->id));
    if (listed && !listed->entry)
        gt_put_text(paths, "manifest_path",
                    gt_format(contents->task->arena, GT_COMPONENT_MANIFEST_ENTRY, locked->id));
    gt_put_text(paths, "wasm_path", wasm_path);
}

static void list_remotes(const gt_contents *contents, gt_value *sources)
{
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &contents->resolver->locked) {
        const gt_remote *remote = locked->wasm ? locked->wasm->remote : NULL;
        if (!remote || gt_remote_is_in_extension(remote))
            continue;
        gt_value *source = gt_push_map(sources);
        put_artifact(contents, locked, source);
        gt_put_text(source, "component_id", locked->id);
        gt_put_text(source, "name", locked->id);
        gt_put_text(gt_put_map(source, "resolved"), "digest", locked->wasm->digest);
        gt_put_text(source, "source", locked->reference);
    }
}

/* Records where components came from, and where the pack has them. The flat layout needs that only
 * for the components from registries. */
static gt_status index_sources(gt_contents *contents)
{
    gt_value *sources = gt_new_list(contents->task->arena);
    if (contents->options->versioned && !gt_builds_classic(contents->source))
        GT_TRY(gt_plan_versioned(contents, sources));
    else
        list_remotes(contents, sources);
    if (gt_value_count(sources) == 0)
        return GT_OK;
    gt_value *content = add_extension(contents, GT_SOURCES_EXTENSION, "v1");
    gt_put(content, "components",
           gt_list_sorted_by(contents->task->arena, sources, "component_id"));
    gt_put_uint(content, "schema_version", 1);
    return GT_OK;
}

gt_status gt_step_extensions(gt_contents *contents)
{
    contents->extensions = gt_new_map(contents->task->arena);
    GT_EACH_MEMBER (extension, contents->source->pack.extensions) {
        if (contents->options->strict_extensions)
            GT_TRY(
                gt_recover(contents->task, check_location(contents, extension), GT_SOURCE_INVALID));
        gt_put_shared(contents->extensions, extension->key, extension->value);
    }
    gt_put_text(add_extension(contents, GT_MODE_EXTENSION, "1"), "mode",
                contents->options->dev ? "dev" : "prod");
    GT_TRY(index_sources(contents));
    return index_manifests(contents);
}
