/* Runs a component's `describe` for a build, with no service but an empty WASI. */
#include <gtpack/runtime.h>

#include "base/io/file.h"
#include "check/interview.h"
#include "crypto/sha256.h"
#include "runtime/wasm/cache.h"

GT_DEFINE_OWNED(gt_isolate, gt_isolate_free)

static gt_status run_describe(const gt_task *task, gt_str wasm, gt_str *description)
{
    GT_OWNED(gt_isolate) isolate = gt_isolate_new();
    if (!isolate)
        return gt_fail_memory(task->error);
    gt_interview interview;
    GT_TRY(gt_interview_begin(&interview, task,
                              (gt_runner){gt_isolate_call, isolate, &task->context}, wasm));
    return gt_interview_describe(&interview, description);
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
    GT_TRY(run_describe(task, wasm, description));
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
