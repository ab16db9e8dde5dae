/* Tells what a component may import without compiling it. The name of each import stands in its
 * bytes as plain text, so a search for the name can err only by finding too much. */
#include "runtime/wasm/cache.h"
#include "runtime/wasm/code.h"

static bool mentions(gt_str wasm, const char *name)
{
    return memmem(wasm.data, wasm.size, name, strlen(name)) != NULL;
}

static gt_status search(const gt_task *caller, const gt_code_source *source,
                        const gt_import *imports, gt_traits *traits)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, caller->error));
    const gt_task task = {caller->context, arena, caller->error};
    gt_str wasm = {0};
    GT_TRY(gt_code_read(&task, source, &wasm));
    *traits = (gt_traits){.reads_files = mentions(wasm, GT_PREOPENS_INTERFACE)};
    for (const gt_import *import = imports; import->interface && !traits->writes_state; import++)
        traits->writes_state = import->writes_state && mentions(wasm, import->interface) &&
                               mentions(wasm, import->function);
    return GT_OK;
}

gt_status gt_code_skim(const gt_task *task, const char *cache, const gt_code_source *source,
                       const gt_import *imports, gt_traits *traits)
{
    const char *path =
        gt_private_cache_path(task->arena, cache, &source->digest, "traits-" GT_ENGINE_TAG);
    gt_str known;
    if (gt_private_cache_read(task, path, &known) && known.size == sizeof *traits) {
        memcpy(traits, known.data, sizeof *traits);
        return GT_OK;
    }
    GT_TRY(search(task, source, imports, traits));
    gt_private_cache_write(task, path, (gt_str){(const char *)traits, sizeof *traits});
    return GT_OK;
}
