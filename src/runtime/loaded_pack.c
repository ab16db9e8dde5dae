/* A pack as the runtime holds it, for as long as anyone has a reference to it. */
#include "base/io/output.h"
#include "base/text/path.h"
#include "pack/read/manifest.h"
#include "runtime/binary.h"
#include "runtime/loader.h"

static gt_loaded_pack *new_loaded_pack(const char *path)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_loaded_pack *pack = GT_NEW(arena, gt_loaded_pack);
    if (!pack)
        return NULL;
    atomic_init(&pack->references, 1);
    pack->path = gt_arena_text(arena, path);
    pack->arena = GT_STEAL(arena);
    return pack;
}

static const gt_value *host_need(const gt_component *component, const char *name)
{
    return gt_get(gt_get(gt_get(component->record, "capabilities"), "host"), name);
}

/* A secret that does not say otherwise is required. */
static const gt_value *secrets_of(gt_arena *arena, const gt_component *component)
{
    gt_value *secrets = gt_new_list(arena);
    GT_EACH_ITEM (stored, gt_get(host_need(component, "secrets"), "required")) {
        const gt_value *required = gt_get(stored, "required");
        if (!gt_get_text(stored, "key"))
            continue;
        gt_value *secret = gt_push_map(secrets);
        gt_put(secret, "key", gt_get(stored, "key"));
        gt_put_bool(secret, "required", !required || gt_value_is_true(required));
    }
    return secrets;
}

static bool declines_state(const gt_component *component)
{
    const gt_value *state = host_need(component, "state");
    return gt_value_type(state) == GT_MAP && !gt_value_is_true(gt_get(state, "read")) &&
           !gt_value_is_true(gt_get(state, "write"));
}

/* They keep the manifest's positions. Of two with one id, the first is found. */
static gt_status name_components(gt_loaded_pack *pack, gt_error *error)
{
    const size_t count = pack->manifest->component_count;
    pack->components = GT_NEW_ARRAY(pack->arena, gt_loaded_component, count + 1);
    pack->binaries = GT_NEW_ARRAY(pack->arena, gt_binary *, count + 1);
    GT_TRY(gt_arena_check(pack->arena, error));
    for (size_t i = 0; i < count; i++) {
        const gt_component *component = pack->manifest->components[i];
        pack->components[i].id = component->id;
        pack->components[i].state_denied = declines_state(component);
        pack->components[i].secrets = secrets_of(pack->arena, component);
        gt_index_add(&pack->component_index, pack->arena, gt_str_of(component->id), i);
    }
    pack->component_count = count;
    return gt_arena_check(pack->arena, error);
}

gt_status gt_loaded_pack_of(gt_pack *pack, gt_loaded_pack **loaded, gt_error *error)
{
    GT_OWNED(gt_loaded_pack) made = new_loaded_pack(pack->archive.input.name);
    if (!made) {
        gt_pack_close(pack);
        return gt_fail_memory(error);
    }
    made->pack = pack;
    made->manifest = &pack->manifest;
    if (!pack->manifest.document)
        return gt_fail_at(error, GT_ERR_INVALID, made->path, 0, "its manifest cannot be read");
    GT_TRY(name_components(made, error));
    *loaded = GT_STEAL(made);
    return GT_OK;
}

gt_status gt_loaded_pack_of_wasm(const char *path, gt_loaded_pack **loaded, gt_error *error)
{
    GT_OWNED(gt_loaded_pack) made = new_loaded_pack(path);
    gt_pack *blank = made ? GT_NEW(made->arena, gt_pack) : NULL; /* only its manifest is used */
    if (!blank)
        return gt_fail_memory(error);
    gt_str name = gt_str_of(gt_path_name(path));
    name.size -= gt_ends_with(name.data, ".wasm") ? strlen(".wasm") : 0;
    blank->arena = made->arena;
    gt_manifest_clear(blank);
    blank->manifest.id = blank->manifest.name = gt_arena_str(made->arena, name);
    blank->manifest.version = "0.0.0";
    const gt_task task = gt_task_default(made->arena, error);
    GT_TRY(gt_manifest_reserve(&task, blank, 0, 1));
    gt_manifest_add_component(blank, blank->manifest.id, NULL);
    made->manifest = &blank->manifest;
    GT_TRY(name_components(made, error));
    *loaded = GT_STEAL(made);
    return GT_OK;
}

gt_loaded_pack *gt_loaded_pack_retain(gt_loaded_pack *pack)
{
    if (pack)
        atomic_fetch_add(&pack->references, 1);
    return pack;
}

void gt_loaded_pack_release(gt_loaded_pack *pack)
{
    if (!pack || atomic_fetch_sub(&pack->references, 1) > 1)
        return;
    for (size_t i = 0; i < pack->binary_count; i++)
        gt_binary_release(pack->binaries[i]);
    if (pack->owns_assets)
        gt_remove_tree(pack->assets);
    gt_pack_close(pack->pack);
    gt_arena_free(pack->arena);
}

const gt_loaded_component *gt_loaded_pack_component(const gt_loaded_pack *pack, gt_str id)
{
    size_t at;
    return gt_index_find(&pack->component_index, id, &at) ? &pack->components[at] : NULL;
}

const gt_manifest *gt_loaded_pack_manifest(const gt_loaded_pack *pack)
{
    return pack->manifest;
}

const gt_pack *gt_loaded_pack_contents(const gt_loaded_pack *pack)
{
    return pack->pack;
}

const gt_value *gt_loaded_pack_components(const gt_loaded_pack *pack)
{
    return pack->summary;
}
