/* Pulling: into the cache, through the checks, and only then to the caller's path. */
#include "base/io/batch.h"
#include "base/text/path.h"
#include "crypto/base64.h"
#include "fetch/shipment.h"

typedef struct sidecar {
    gt_str bytes;
    gt_blob cached; /* has no path if there is no sidecar */
} sidecar;

static gt_status take_sidecar(const gt_shipment *shipment, const gt_artifact *artifact,
                              sidecar *found)
{
    const gt_task *task = shipment->task;
    const char *encoded = gt_get_text(artifact->annotations, GT_SIDECAR_ANNOTATION);
    if (shipment->format != GT_FORMAT_SQUASHFS || !encoded)
        return GT_OK;
    if (!gt_base64_decode(task->arena, gt_str_of(encoded), &found->bytes))
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "%s: its signature is not Base64",
                       shipment->result->reference);
    return gt_cache_put(&shipment->fetcher, found->bytes, &found->cached);
}

/* A sidecar that stayed would speak of the bundle that has just been replaced. */
static gt_status commit_bundle(const gt_shipment *shipment, gt_batch *files,
                               const sidecar *signature)
{
    const gt_task *task = shipment->task;
    const char *path = gt_format(task->arena, "%s.sig", shipment->path);
    if (signature->cached.path) {
        shipment->result->signature_path = path;
        GT_TRY(gt_batch_add(task, files, path, signature->bytes));
    } else {
        files->outdated = path;
    }
    return gt_batch_commit(task, files);
}

static gt_status deliver(const gt_shipment *shipment, const sidecar *signature)
{
    const gt_task *task = shipment->task;
    const char *written;
    GT_AUTO(gt_batch) files = {0};
    gt_output *output = NULL;
    GT_TRY(gt_batch_open(task, &files, shipment->path, &output));
    GT_TRY(gt_shipment_read(shipment, output, &written));
    GT_TRY(gt_digest_match(task, shipment->file.name, shipment->result->digest, written));
    return shipment->format == GT_FORMAT_SQUASHFS ? commit_bundle(shipment, &files, signature)
                                                  : gt_batch_commit(task, &files);
}

static gt_status pull(gt_shipment *shipment)
{
    gt_registry_result *result = shipment->result;
    gt_artifact artifact;
    shipment->fetcher.spare_folder = gt_path_parent(shipment->task->arena, shipment->path);
    GT_TRY(gt_oci_fetch(&shipment->fetcher, result->reference, NULL, GT_OCI_PACK, &artifact));
    result->digest = artifact.layer.digest;
    result->manifest_digest = artifact.manifest_digest;
    result->media_type = artifact.media_type;

    sidecar signature = {0};
    GT_TRY(gt_shipment_open(shipment, artifact.layer.path, result->reference));
    GT_TRY(take_sidecar(shipment, &artifact, &signature));
    GT_TRY(gt_shipment_verify(shipment, artifact.layer.path, signature.cached.path));
    return deliver(shipment, &signature);
}

gt_status gt_registry_pull(const char *reference, const char *path,
                           const gt_registry_options *options, gt_arena *arena,
                           const gt_registry_result **result, gt_error *error)
{
    return gt_ship(pull, path, reference, options, arena, result, error);
}
