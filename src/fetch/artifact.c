/* Gets any one artifact from a registry into the cache. */
#include <gtpack/registry.h>

#include "fetch/oci/oci.h"

gt_status gt_registry_download(void *user, const char *reference, const char *digest,
                               const gt_context *context, gt_arena *arena, const char **path,
                               gt_error *error)
{
    if (!reference || !arena || !path)
        return gt_fail(error, GT_ERR_USAGE, "a reference, an arena and a result are required");
    gt_task task;
    gt_fetcher fetcher;
    gt_artifact artifact = {0};
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_TRY(gt_task_end(&task, gt_fetcher_begin(&fetcher, &task, user, NULL)));
    GT_TRY(
        gt_task_end(&task, gt_oci_fetch(&fetcher, reference, digest, GT_OCI_COMPONENT, &artifact)));
    *path = artifact.layer.path;
    return GT_OK;
}
