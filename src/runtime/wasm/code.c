/* Makes a component ready for calls, and finds its exports. */
#include "runtime/wasm/code.h"

#include "base/stack.h"
#include "runtime/wasm/twin.h"

GT_DEFINE_OWNED(wasmtime_component_export_index_t, COMPONENT(export_index_delete))

gt_status gt_code_load(const gt_task *task, gt_engine *engine, const char *cache,
                       const gt_code_source *source, gt_offer offer, gt_code **code)
{
    GT_TRY(gt_stack_require(GT_STACK_FOR_WASM, "loading a component", task->error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_code) made = GT_NEW(arena, gt_code);
    if (!made)
        return gt_fail_memory(task->error);
    *made = (gt_code){.arena = GT_STEAL(arena), .engine = engine};

    GT_TRY(gt_code_compile(task, made, cache, source));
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
    const wasm_engine_t *engine = code->wasm_engine;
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
    if (!gt_wasm_item_found(&twin, COMPONENT(type_export_get)(type, code->wasm_engine, name,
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
