/* Compiles a bundle's components ahead of their first use. */
#include "bundle/reader.h"
#include "pack/read/pack.h"
#include "runtime/loader.h"
#include "runtime/wasm/cache.h"

static gt_status compile_pack(const gt_task *task, gt_runtime *runtime, const char *cache,
                              const gt_bundle *bundle, const gt_bundle_file *file)
{
    gt_context quiet = task->context; /* what opening warns of is no news to a build */
    quiet.diagnose = NULL;
    gt_pack *pack = NULL;
    gt_loaded_pack *loaded = NULL;
    GT_TRY(gt_bundle_open_pack(bundle, file, &quiet, &pack, task->error));
    GT_TRY(gt_loaded_pack_of(pack, &loaded, task->error));
    const gt_status status =
        gt_load_components(task, runtime, cache, &(gt_load_options){0}, loaded);
    gt_loaded_pack_release(loaded);
    return status;
}

gt_status gt_runtime_warm_up(gt_runtime *runtime, const char *path, const gt_context *context,
                             gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_TRY(gt_bundle_open(path, &(gt_bundle_options){sizeof(gt_bundle_options), context}, &bundle,
                          error));
    const char *cache = gt_private_cache_open(&task);
    const gt_bundle_file *file;
    for (size_t i = 0; cache && (file = gt_bundle_file_at(bundle, i)); i++) {
        gt_error fault = {0};
        const gt_task attempt = {task.context, arena, &fault};
        if (!gt_bundle_file_is_pack(file) ||
            compile_pack(&attempt, runtime, cache, bundle, file) == GT_OK)
            continue;
        GT_TRY(gt_check_cancelled(&task));
        gt_warn(&task, "WARMUP_FAILED", path, 0, "%s is not compiled: %s", file->name,
                fault.message);
    }
    return gt_task_end(&task, GT_OK);
}
