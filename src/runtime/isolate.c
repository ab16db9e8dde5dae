/* Calls components that belong to no loaded pack, with no service but an empty WASI. */
#include "runtime/services/services.h"
#include "runtime/wasi/wasi.h"
#include "runtime/wasm/cache.h"

struct gt_isolate {
    gt_arena *arena;   /* holds the struct itself too */
    gt_engine *engine; /* NULL until the first call */
    const char *cache;
    gt_code *code; /* that of the latest call, since calls of one component come in a row */
    gt_hash digest;
};

gt_isolate *gt_isolate_new(void)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_isolate *isolate = GT_NEW(arena, gt_isolate);
    if (isolate)
        isolate->arena = GT_STEAL(arena);
    return isolate;
}

void gt_isolate_free(gt_isolate *isolate)
{
    if (!isolate)
        return;
    gt_code_free(isolate->code);
    gt_engine_free(isolate->engine);
    gt_arena_free(isolate->arena);
}

static gt_status give_bytes(const gt_task *task, const void *user, gt_str *bytes)
{
    (void)task;
    *bytes = *(const gt_str *)user;
    return GT_OK;
}

static gt_status load(const gt_task *task, gt_isolate *isolate, gt_str wasm)
{
    if (!isolate->engine) {
        GT_TRY(gt_engine_new(task, &isolate->engine));
        isolate->cache = gt_arena_text(isolate->arena, gt_private_cache_open(task));
        GT_TRY(gt_arena_check(isolate->arena, task->error));
    }
    const gt_code_source source = {gt_blake3(wasm), give_bytes, &wasm, GT_WINCH};
    if (isolate->code && memcmp(&isolate->digest, &source.digest, sizeof source.digest) == 0)
        return GT_OK;
    gt_code_free(GT_STEAL(isolate->code));
    isolate->digest = source.digest;
    return gt_code_load(task, isolate->engine, isolate->cache, &source,
                        (gt_offer){gt_services_imports, gt_wasi_methods}, &isolate->code);
}

static gt_status call(const gt_task *task, gt_isolate *isolate, const gt_component_call *request,
                      const gt_value **result)
{
    GT_TRY(load(task, isolate, (gt_str){request->wasm, request->wasm_size}));
    gt_code *code = isolate->code;
    const char *interface = gt_format(code->arena, "%s", request->interface);
    const gt_function *function = gt_code_export(code, interface, request->function);
    GT_TRY(gt_arena_check(code->arena, task->error));
    if (!function)
        return gt_fail(task->error, GT_ERR_INVALID, "it does not export the function %s#%s",
                       interface, request->function);

    gt_services none = {0};
    GT_AUTO(gt_guest) listener = {.services = &none, .arena = task->arena};
    gt_sandbox sandbox = {.output = &listener.output};
    const gt_status status =
        gt_code_call(task, code, function, &sandbox, request->arguments, result);
    gt_guest_log(task, &listener);
    return status;
}

gt_status gt_isolate_call(void *isolate, const gt_component_call *given, gt_arena *arena,
                          const gt_value **result, gt_error *error)
{
    gt_component_call request;
    GT_TRY(GT_OPTIONS_READ(&request, given, error));
    if (!isolate || !request.wasm || !request.interface || !request.function || !arena || !result)
        return gt_fail(error, GT_ERR_USAGE,
                       "an isolate, a component's function, an arena and a result are required");
    gt_task task;
    GT_TRY(gt_task_begin(&task, request.context, arena, error));
    return gt_task_end(&task, call(&task, isolate, &request, result));
}
