/* Gets a component's native code, from the cache or the compiler, and finds its exports. */
#include "runtime/wasm/code.h"

#include "base/stack.h"
#include "runtime/wasm/cache.h"
#include "runtime/wasm/twin.h"

enum {
    PREAMBLE_SIZE = 8
};

GT_DEFINE_OWNED(wasmtime_component_export_index_t, COMPONENT(export_index_delete))

/* Code from another version of Wasmtime, or for another processor, is refused: a miss. */
static bool load_cached(gt_code *code, const char *path)
{
    return gt_private_cache_has(path) &&
           gt_wasmtime_check(
               COMPONENT(deserialize_file)(code->engine->handle, path, &code->component),
               GT_ERR_INVALID, "", NULL) == GT_OK;
}

static void store_cached(const gt_task *task, const gt_code *code, const char *path)
{
    wasm_byte_vec_t native;
    if (!path || gt_wasmtime_check(COMPONENT(serialize)(code->component, &native), GT_ERR_INVALID,
                                   "", NULL) != GT_OK)
        return;
    gt_private_cache_write(task, path, (gt_str){native.data, native.size});
    gt_wasmtime.wasm_byte_vec_delete(&native);
}

static gt_status compile_bytes(gt_code *code, gt_str wasm, gt_error *error)
{
    return gt_wasmtime_check(COMPONENT(new)(code->engine->handle, (const uint8_t *)wasm.data,
                                            wasm.size, &code->component),
                             GT_ERR_INVALID, "it does not compile", error);
}

static gt_status compile(const gt_task *caller, gt_code *code, const gt_code_source *source,
                         const char *cache_path)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, caller->error));
    const gt_task task = {caller->context, arena, caller->error};
    gt_str wasm = {0};
    GT_TRY(source->read(&task, source->user, &wasm));
    if (wasm.size < PREAMBLE_SIZE || memcmp(wasm.data, "\0asm", 4) != 0)
        return gt_fail(task.error, GT_ERR_INVALID, "it is %s, not Wasm",
                       !wasm.size                                            ? "empty"
                       : gt_str_starts_with(wasm, "version https://git-lfs") ? "a Git LFS pointer"
                                                                             : "something else");
    if (memcmp(wasm.data + 4, "\1\0\0\0", 4) == 0)
        return GT_OK;
    GT_AUTO(gt_buffer) with_twins = {0};
    GT_TRY(gt_twins_add(&task, wasm, &with_twins));
    if (!with_twins.size || compile_bytes(code, gt_buffer_str(&with_twins), NULL) != GT_OK)
        GT_TRY(compile_bytes(code, wasm, task.error));
    store_cached(&task, code, cache_path);
    return GT_OK;
}

gt_status gt_code_load(const gt_task *task, gt_engine *engine, const char *cache,
                       const gt_code_source *source, gt_offer offer, gt_code **code)
{
    GT_TRY(gt_stack_require(GT_STACK_FOR_WASM, "loading a component", task->error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_code) made = GT_NEW(arena, gt_code);
    if (!made)
        return gt_fail_memory(task->error);
    *made = (gt_code){.arena = GT_STEAL(arena), .engine = engine};

    const char *path = gt_private_cache_path(task->arena, cache, &source->digest, GT_ENGINE_TAG);
    made->cached = load_cached(made, path);
    if (!made->cached)
        GT_TRY(compile(task, made, source, path));
    if (made->component) {
        GT_TRY(gt_code_link(task, made, offer));
        GT_TRY(gt_code_try(task, made));
    }
    *code = GT_STEAL(made);
    return GT_OK;
}

void gt_code_free(gt_code *code)
{
    if (!code)
        return;
    for (const gt_function *function = code->functions; function; function = function->next)
        COMPONENT(export_index_delete)(function->index);
    if (code->linker)
        COMPONENT(linker_delete)(code->linker);
    if (code->component)
        COMPONENT(delete)(code->component);
    gt_arena_free(code->arena);
}

static bool find_signature(const gt_code *code, const char *interface, const char *name,
                           gt_wit_signature *signature)
{
    const wasm_engine_t *engine = code->engine->handle;
    GT_OWNED(wasmtime_component_type_t) type = COMPONENT(type)(code->component);
    GT_AUTO(gt_wasm_item) instance = {0};
    GT_AUTO(gt_wasm_item) function = {0};
    if (!gt_wasm_item_found(&instance,
                            COMPONENT(type_export_get)(type, engine, interface, strlen(interface),
                                                       &instance.handle)) ||
        instance.type.kind != WASMTIME_COMPONENT_ITEM_COMPONENT_INSTANCE)
        return false;
    if (!gt_wasm_item_found(&function, COMPONENT(instance_type_export_get)(
                                           instance.type.of.component_instance, engine, name,
                                           strlen(name), &function.handle)) ||
        function.type.kind != WASMTIME_COMPONENT_ITEM_COMPONENT_FUNC)
        return false;
    *signature = gt_signature_of(code->arena, function.type.of.component_func);
    return true;
}

/* Takes NULL for the name. */
static wasmtime_component_export_index_t *find_twin(const gt_code *code, const char *name,
                                                    const gt_wit_signature *original)
{
    if (!name)
        return NULL;
    GT_OWNED(wasmtime_component_type_t) type = COMPONENT(type)(code->component);
    GT_AUTO(gt_wasm_item) twin = {0};
    if (!gt_wasm_item_found(&twin, COMPONENT(type_export_get)(type, code->engine->handle, name,
                                                              strlen(name), &twin.handle)) ||
        twin.type.kind != WASMTIME_COMPONENT_ITEM_COMPONENT_FUNC)
        return NULL;
    const gt_wit_signature signature = gt_signature_of(code->arena, twin.type.of.component_func);
    if (!gt_twin_fits(&signature, original))
        return NULL;
    return COMPONENT(get_export_index)(code->component, NULL, name, strlen(name));
}

const gt_function *gt_code_export(gt_code *code, const char *interface, const char *name)
{
    if (!code->component)
        return NULL;
    GT_OWNED(wasmtime_component_export_index_t)
    instance = COMPONENT(get_export_index)(code->component, NULL, interface, strlen(interface));
    gt_wit_signature signature;
    if (!instance || !find_signature(code, interface, name, &signature))
        return NULL;
    gt_function *function = GT_NEW(code->arena, gt_function);
    if (!function)
        return NULL;
    wasmtime_component_export_index_t *index =
        find_twin(code, gt_twin_name(interface, name), &signature);
    const bool is_twin = index != NULL;
    if (!is_twin)
        index = COMPONENT(get_export_index)(code->component, instance, name, strlen(name));
    if (!index)
        return NULL;
    *function = (gt_function){interface, signature, index, code->functions, is_twin};
    return code->functions = function;
}
