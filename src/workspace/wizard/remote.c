/* Pulling an answer document, and holding its request to what a stranger may ask for. */
#include "workspace/wizard/remote.h"

#include "base/text/path.h"
#include "fetch/oci/oci.h"

bool gt_answers_are_remote(const char *path)
{
    return gt_starts_with(path, "oci://") || gt_starts_with(path, GT_VENDOR_SCHEME);
}

gt_status gt_answers_fetch(const gt_task *task, const gt_fetch_options *fetch,
                           const gt_answers_options *options, gt_answer_document *document)
{
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, task, fetch, NULL));
    gt_artifact artifact;
    GT_TRY(gt_oci_fetch(&fetcher, options->path, NULL, GT_OCI_ANSWERS, &artifact));
    /* A digest that names a cached layer leads to it without a manifest, and so without a type. */
    if (artifact.media_type && !gt_starts_with(artifact.media_type, GT_OCI_ANSWERS_TYPE))
        return gt_fail_at(task->error, GT_ERR_INVALID, options->path, 0,
                          "this holds no answers, but a layer of the type %s", artifact.media_type);
    GT_TRY(gt_limit_check(task, GT_LIMIT_SOURCE_SIZE, artifact.layer.size, options->path));
    gt_str bytes;
    GT_TRY(gt_cache_read(&fetcher, &artifact.layer, &bytes));
    return gt_answers_parse(task, GT_BUNDLE_WIZARD, options, bytes, options->path, document);
}

static bool is_allowed(const char *reference)
{
    return gt_answers_are_remote(reference) || gt_starts_with(reference, "https://") ||
           gt_starts_with(reference, "repo://") || gt_starts_with(reference, "store://");
}

gt_status gt_check_remote_request(const gt_task *task, const gt_answer_document *document,
                                  const gt_value *request)
{
    static const char *const lists[] = {"app_packs", "extension_providers", "remote_catalogs"};
    for (size_t i = 0; i < GT_COUNT(lists); i++)
        GT_EACH_ITEM (reference, gt_get(request, lists[i]))
            if (!is_allowed(gt_value_text(reference)))
                return gt_fail_at(task->error, GT_ERR_INVALID, document->file, 0,
                                  "answers from a registry may name only https://, oci://, repo:// "
                                  "and store:// references, not \"%s\"",
                                  gt_value_text(reference));
    const char *folder = gt_get_text(request, "output_dir");
    if (gt_path_normalize(task->arena, folder))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, document->file, 0,
                      "answers from a registry may write only below the current folder, not to "
                      "\"%s\"",
                      folder);
}
