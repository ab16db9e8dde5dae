/* Runs a component's `describe` for a build, with no service but an empty WASI. */
#include "base/io/file.h"
#include "crypto/sha256.h"
#include "runtime/services/services.h"
#include "runtime/wasm/cache.h"

static gt_status give_bytes(const gt_task *task, const void *user, gt_str *bytes)
{
    (void)task;
    *bytes = *(const gt_str *)user;
    return GT_OK;
}

static const gt_function *find_describe(gt_code *code)
{
    static const char *const interfaces[] = {"component-descriptor",
                                             "greentic:component/component-descriptor",
                                             "greentic:component/component-descriptor@0.6.0"};
    const gt_function *function = NULL;
    for (size_t i = 0; !function && i < GT_COUNT(interfaces); i++)
        function = gt_code_export(code, interfaces[i], "describe");
    return function;
}

static gt_status run_describe(const gt_task *task, const char *cache, gt_str wasm,
                              gt_str *description)
{
    GT_OWNED(gt_engine) engine = NULL;
    GT_TRY(gt_engine_new(task, &engine));
    GT_OWNED(gt_code) code = NULL;
    const gt_code_source source = {gt_blake3(wasm), give_bytes, &wasm};
    GT_TRY(gt_code_load(task, engine, cache, &source, gt_services_imports, &code));
    const gt_function *function = find_describe(code);
    const gt_value *result = NULL;
    if (function)
        GT_TRY(gt_code_call(task, code, function, &(gt_sandbox){0}, NULL, &result));
    if (gt_value_type(result) != GT_BYTES)
        return gt_fail(task->error, GT_ERR_INVALID, "it has no such function that returns bytes");
    *description = gt_value_str(result);
    return GT_OK;
}

static gt_status describe(const gt_task *task, const char *path, const char *digest,
                          gt_str *description)
{
    const char *cache = gt_private_cache_open(task);
    const gt_hash key = gt_blake3(gt_str_of(digest));
    const char *saved = gt_private_cache_path(task->arena, cache, &key, "describe");
    if (gt_private_cache_read(task, saved, description))
        return GT_OK;

    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, task->error));
    gt_str wasm;
    gt_hash found;
    GT_TRY(gt_file_read(&(gt_task){task->context, arena, task->error}, path, GT_LIMIT_DOCUMENT_SIZE,
                        &wasm));
    GT_TRY(gt_sha256(wasm, &found, task->error));
    if (!gt_text_is(gt_sha256_text(arena, &found), digest))
        return gt_fail(task->error, GT_ERR_DAMAGED, "the file has changed since it was hashed");
    GT_TRY(run_describe(task, cache, wasm, description));
    gt_private_cache_write(task, saved, *description);
    return GT_OK;
}

gt_status gt_component_describe(void *user, const char *path, const char *digest, gt_arena *arena,
                                const void **description, size_t *size, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, user, arena, error));
    gt_str bytes = {0};
    const gt_status status = gt_task_end(&task, describe(&task, path, digest, &bytes));
    if (status != GT_OK) {
        gt_error_prefix(error, "cannot run the component's \"describe\"");
        gt_error_locate(error, path, 0);
    }
    *description = bytes.data;
    *size = bytes.size;
    return status;
}
