/* Gets a component's native code, from the cache or from one of the compilers. */
#include <malloc.h>

#include "base/os/folder.h"
#include "runtime/wasm/cache.h"
#include "runtime/wasm/code.h"
#include "runtime/wasm/twin.h"

enum {
    PREAMBLE_SIZE = 8
};

typedef struct compiling {
    const gt_task *task;
    gt_code *code;
    const char *path, *quick_path; /* in the cache, of Cranelift's code and of Winch's */
} compiling;

static const char *path_for(const compiling *self, gt_compiler compiler)
{
    return compiler == GT_WINCH ? self->quick_path : self->path;
}

static gt_status choose(gt_code *code, gt_compiler compiler, gt_error *error)
{
    code->is_quick = compiler == GT_WINCH;
    return gt_engine_for(code->engine, compiler, &code->wasm_engine, error);
}

/* Code from another version of Wasmtime, or for another processor, is refused: a miss. */
static bool load_cached(const compiling *self, gt_compiler compiler)
{
    gt_code *code = self->code;
    const char *path = path_for(self, compiler);
    wasmtime_component_t *mapped;
    if (!gt_private_cache_has(path) || choose(code, compiler, NULL) != GT_OK ||
        gt_wasmtime_check(COMPONENT(deserialize_file)(code->wasm_engine, path, &mapped),
                          GT_ERR_INVALID, "", NULL) != GT_OK)
        return false;
    if (code->component)
        COMPONENT(delete)(code->component);
    code->component = mapped;
    return true;
}

/* The code is then mapped from its file, so that only the pages that run take memory. */
static void store_cached(const compiling *self, gt_compiler compiler)
{
    const char *path = path_for(self, compiler);
    wasm_byte_vec_t native;
    if (!path || gt_wasmtime_check(COMPONENT(serialize)(self->code->component, &native),
                                   GT_ERR_INVALID, "", NULL) != GT_OK)
        return;
    gt_private_cache_write(self->task, path, (gt_str){native.data, native.size});
    gt_wasmtime.wasm_byte_vec_delete(&native);
    if (load_cached(self, compiler) && compiler != GT_WINCH && self->quick_path)
        (void)gt_os_remove_file(self->quick_path);
}

static gt_status compile_with(const compiling *self, gt_compiler compiler, gt_str wasm,
                              gt_error *error)
{
    gt_code *code = self->code;
    GT_TRY(choose(code, compiler, error));
    GT_TRY(gt_wasmtime_check(
        COMPONENT(new)(code->wasm_engine, (const uint8_t *)wasm.data, wasm.size, &code->component),
        GT_ERR_INVALID, "it does not compile", error));
    store_cached(self, compiler);
    return GT_OK;
}

gt_status gt_code_read(const gt_task *task, const gt_code_source *source, gt_str *wasm)
{
    GT_TRY(source->read(task, source->user, wasm));
    if (wasm->size >= PREAMBLE_SIZE && memcmp(wasm->data, "\0asm", 4) == 0)
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "it is %s, not Wasm",
                   !wasm->size                                            ? "empty"
                   : gt_str_starts_with(*wasm, "version https://git-lfs") ? "a Git LFS pointer"
                                                                          : "something else");
}

static gt_compiler cranelift_for(const gt_code_source *source)
{
    return source->compiler == GT_WINCH ? GT_CRANELIFT : source->compiler;
}

/* Winch lacks some of Wasm, such as tail calls, so only Cranelift's refusal counts. */
static gt_status compile(const compiling *self, const gt_code_source *source)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, self->task->error));
    const gt_task task = {self->task->context, arena, self->task->error};
    gt_str wasm = {0};
    GT_TRY(gt_code_read(&task, source, &wasm));
    if (memcmp(wasm.data + 4, "\1\0\0\0", 4) == 0)
        return GT_OK;
    GT_AUTO(gt_buffer) with_twins = {0};
    GT_TRY(gt_twins_add(&task, wasm, &with_twins));
    const gt_str extended = with_twins.size ? gt_buffer_str(&with_twins) : wasm;
    if (source->compiler == GT_WINCH && compile_with(self, GT_WINCH, extended, NULL) == GT_OK)
        return GT_OK;
    if (with_twins.size && compile_with(self, cranelift_for(source), extended, NULL) == GT_OK)
        return GT_OK;
    return compile_with(self, cranelift_for(source), wasm, task.error);
}

/* A compiler frees a hundred megabytes in small pieces, which glibc would keep for good. */
static void give_memory_back(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

gt_status gt_code_compile(const gt_task *task, gt_code *code, const char *cache,
                          const gt_code_source *source)
{
    const compiling self = {
        task, code, gt_private_cache_path(task->arena, cache, &source->digest, GT_ENGINE_TAG),
        gt_private_cache_path(task->arena, cache, &source->digest, "winch-" GT_ENGINE_TAG)};
    code->cached = load_cached(&self, cranelift_for(source)) ||
                   (source->compiler == GT_WINCH && load_cached(&self, GT_WINCH));
    if (code->cached)
        return GT_OK;
    const gt_status status = compile(&self, source);
    give_memory_back();
    return status;
}
