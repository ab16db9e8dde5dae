/* The manifest's extensions: those of the source, and those that a build adds. */
#include "crypto/sha256.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"

static const gt_schema runtime = {GT_FIELDS(GT_REQUIRED("component_ref", GT_AS_TEXT),
                                            GT_REQUIRED("export", GT_AS_TEXT),
                                            GT_REQUIRED("world", GT_AS_TEXT))};

static const gt_schema provider = {GT_FIELDS(
    GT_REQUIRED("provider_type", GT_AS_TEXT), GT_UNLESS_EMPTY("capabilities", GT_AS_TEXTS),
    GT_UNLESS_EMPTY("ops", GT_AS_TEXTS), GT_REQUIRED("config_schema_ref", GT_AS_TEXT),
    GT_OPTIONAL("state_schema_ref", GT_AS_TEXT), GT_REQUIRED("runtime", &runtime),
    GT_OPTIONAL("docs_ref", GT_AS_TEXT))};

static const gt_schema providers = {GT_FIELDS(GT_REQUIRED("providers", GT_AS_LIST(&provider))),
                                    .unknown = GT_UNKNOWN_KEEP};

/* Unlike every other `inline`, a provider extension's is a record, written without its length. */
static gt_status lay_out_providers(const gt_place *place, const gt_value **extension)
{
    const gt_place inside = gt_place_of_key(place, "inline");
    const gt_value *checked = NULL;
    GT_TRY(gt_schema_check_at(&inside, &providers, gt_get(*extension, "inline"), &checked));
    gt_value *laid_out = gt_value_clone(place->task->arena, checked);
    gt_value *copy = gt_value_clone(place->task->arena, *extension);
    if (!laid_out || !copy)
        return gt_fail_memory(place->task->error);
    laid_out->indefinite = true;
    gt_put(copy, "inline", laid_out);
    *extension = copy;
    return GT_OK;
}

static gt_status check_extension(const gt_place *place, const gt_value **value)
{
    static const char *const provider_kinds[] = {GT_PROVIDER_EXTENSION, GT_OLD_PROVIDER_EXTENSION,
                                                 NULL};
    const char *kind = gt_get_text(*value, "kind");
    if (!gt_text_is(kind, place->key))
        return gt_schema_fail(place, gt_get(*value, "kind"), "its kind must be its key, not \"%s\"",
                              kind);
    if (gt_text_in(kind, provider_kinds) && gt_get(*value, "inline"))
        return lay_out_providers(place, value);
    return GT_OK;
}

const gt_schema gt_schema_of_extension = {
    GT_FIELDS(GT_REQUIRED("kind", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_OPTIONAL("digest", GT_AS_TEXT), GT_OPTIONAL("location", GT_AS_TEXT),
              GT_OPTIONAL("inline", GT_AS_JSON)),
    .check = check_extension};

static gt_status check_location(const gt_builder *builder, const gt_member *extension)
{
    const gt_value *location = gt_get(extension->value, "location");
    const char *url = gt_value_text(location);
    if (url && !gt_get(extension->value, "digest"))
        return gt_source_fail(builder, location,
                              "the extension \"%s\" has a location but no digest",
                              extension->key.data);
    if (url && !gt_starts_with(url, "oci://") && !gt_starts_with(url, "file://") &&
        !gt_starts_with(url, "https://"))
        return gt_source_fail(builder, location,
                              "the location of the extension \"%s\" must start with oci://, "
                              "file:// or https://",
                              extension->key.data);
    return GT_OK;
}

/* Returns its `inline`, to be filled in bytewise order of keys. */
static gt_value *add_extension(gt_builder *builder, const char *kind, const char *version)
{
    gt_value *extension = gt_put_map(builder->extensions, kind);
    gt_put_text(extension, "kind", kind);
    gt_put_text(extension, "version", version);
    return gt_put_map(extension, "inline");
}

static gt_status index_manifests(gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    gt_source_component **sorted = gt_components_sorted(builder);
    if (!sorted || !*sorted)
        return GT_OK;
    gt_value *content = add_extension(builder, GT_MANIFESTS_EXTENSION, "v1");
    gt_value *entries = gt_put_list(content, "entries");
    gt_put_uint(content, "schema_version", 1);
    for (; *sorted; sorted++) {
        const gt_source_component *component = *sorted;
        gt_hash digest;
        GT_TRY(gt_sha256(component->encoded, &digest, builder->task.error));
        gt_value *entry = gt_push_map(entries);
        gt_put_text(entry, "component_id", component->id);
        gt_put_text(entry, "content_hash", gt_sha256_text(arena, &digest));
        gt_put_text(entry, "encoding", "cbor");
        gt_put_text(entry, "manifest_file",
                    gt_format(arena, GT_COMPONENT_MANIFEST_ENTRY, component->id));
    }
    return GT_OK;
}

static void put_artifact(const gt_builder *builder, const gt_locked_component *locked,
                         gt_value *source)
{
    const char *wasm_path = gt_locked_entry(builder, locked);
    if (!wasm_path) {
        gt_put_text(source, "artifact", "remote");
        return;
    }
    gt_value *paths = gt_put_map(gt_put_map(source, "artifact"), "inline");
    const gt_source_component *listed = gt_table_find(&builder->components, gt_str_of(locked->id));
    if (listed && !listed->entry)
        gt_put_text(paths, "manifest_path",
                    gt_format(builder->task.arena, GT_COMPONENT_MANIFEST_ENTRY, locked->id));
    gt_put_text(paths, "wasm_path", wasm_path);
}

/* Where the components from registries came from, and where the pack has them. */
static void index_sources(gt_builder *builder)
{
    gt_value *sources = gt_new_list(builder->task.arena);
    for (size_t i = 0; i < GT_TABLE_COUNT(&builder->locked); i++) {
        const gt_locked_component *locked = GT_TABLE_AT(&builder->locked, i);
        const gt_remote *remote = locked->wasm ? locked->wasm->remote : NULL;
        if (!remote || gt_remote_is_in_extension(remote))
            continue;
        gt_value *source = gt_push_map(sources);
        put_artifact(builder, locked, source);
        gt_put_text(source, "component_id", locked->id);
        gt_put_text(source, "name", locked->id);
        gt_put_text(gt_put_map(source, "resolved"), "digest", locked->wasm->digest);
        gt_put_text(source, "source", locked->reference);
    }
    if (gt_value_count(sources) == 0)
        return;
    gt_value *content = add_extension(builder, GT_SOURCES_EXTENSION, "v1");
    gt_put(content, "components", gt_list_sorted_by(builder->task.arena, sources, "component_id"));
    gt_put_uint(content, "schema_version", 1);
}

gt_status gt_step_extensions(gt_builder *builder)
{
    builder->extensions = gt_new_map(builder->task.arena);
    GT_EACH_MEMBER (extension, gt_get(builder->source, "extensions")) {
        if (builder->options.strict_extensions)
            GT_TRY(
                gt_recover(&builder->task, check_location(builder, extension), GT_SOURCE_INVALID));
        gt_put_shared(builder->extensions, extension->key, extension->value);
    }
    gt_put_text(add_extension(builder, GT_MODE_EXTENSION, "1"), "mode",
                builder->options.dev ? "dev" : "prod");
    index_sources(builder);
    return index_manifests(builder);
}
