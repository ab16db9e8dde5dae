/* Signs a bundle that is already built. */
#include "base/text/path.h"
#include "bundle/bundle.h"
#include "trust/countersign.h"

static gt_status sign(const gt_task *task, const char *path, const gt_sign_options *options)
{
    if (!options->identity)
        return gt_fail(task->error, GT_ERR_USAGE, "signing needs an identity");
    gt_hash sha256;
    GT_TRY(gt_bundle_check_intact(task, path, &sha256));
    const gt_statement statement = {GT_EVIDENCE_BUNDLE, gt_path_name(path), &sha256};
    return gt_countersign(task, path, &statement, options);
}

gt_status gt_bundle_sign(const char *path, const gt_sign_options *given, gt_error *error)
{
    gt_sign_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, arena, error));
    return gt_task_end(&task, sign(&task, path, &options));
}
