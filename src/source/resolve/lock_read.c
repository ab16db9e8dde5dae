/* Reading the lock that a source has. */
#include "base/text/path.h"
#include "source/resolve/resolver.h"
#include "value/codec/codec.h"

gt_status gt_pack_lock_load(const gt_task *task, const char *path, const gt_value **lock)
{
    gt_str bytes = {0};
    GT_TRY(gt_file_read(task, path, GT_LIMIT_DOCUMENT_SIZE, &bytes));
    GT_TRY(gt_cbor_parse(task, bytes, path, lock));
    uint64_t version = 0;
    if (gt_value_uint(gt_get(*lock, "version"), &version) && version == 1 &&
        gt_value_type(gt_get(*lock, "components")) == GT_MAP)
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                      "this is not a lock: it needs the version 1 and a map of components");
}

gt_status gt_source_read_lock(const char *directory, const gt_build_options *options,
                              gt_arena *arena, const gt_value **lock, gt_error *error)
{
    if (!directory || !arena || !lock)
        return gt_fail(error, GT_ERR_USAGE, "a folder, an arena and a result are required");
    gt_build_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, given.context, arena, error));
    const char *path =
        given.lock_path ? given.lock_path : gt_path_join(arena, directory, GT_LOCK_ENTRY);
    const gt_status status = gt_task_end(&task, gt_pack_lock_load(&task, path, lock));
    if (status == GT_ERR_NOT_FOUND)
        gt_error_hint(error, "`greentic-pack resolve` writes it");
    return status;
}
