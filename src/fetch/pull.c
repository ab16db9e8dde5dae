/* Pulling: into the cache, through the checks, and only then to the caller's path. Verifying and
 * signing a reference take the same first two steps. */
#include "base/io/batch.h"
#include "base/text/path.h"
#include "fetch/signatures.h"
#include "pack/read/pack.h"
#include "trust/detached.h"

typedef struct sidecar {
    gt_str bytes;
    gt_blob cached; /* has no path if there is no sidecar */
} sidecar;

static gt_status take_sidecar(const gt_shipment *shipment, gt_registry *registry,
                              const gt_artifact *artifact, sidecar *found)
{
    GT_TRY(gt_signatures_gather(shipment, registry, artifact, &found->bytes));
    return found->bytes.data ? gt_cache_put(&shipment->fetcher, found->bytes, &found->cached)
                             : GT_OK;
}

/* A sidecar that stayed would speak of the file that has just been replaced. */
static gt_status commit(const gt_shipment *shipment, gt_batch *files, const sidecar *signature)
{
    const gt_task *task = shipment->task;
    const char *path = gt_format(task->arena, "%s.sig", shipment->path);
    if (signature->cached.path) {
        shipment->result->signature_path = path;
        GT_TRY(gt_batch_add(task, files, path, signature->bytes));
    } else {
        gt_detached old = {path};
        if (shipment->format != GT_FORMAT_SQUASHFS) /* Another tool's is not ours to remove. */
            GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, shipment->path, NULL, &old));
        files->outdated = old.name;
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
    return commit(shipment, &files, signature);
}

static gt_status fetch(gt_shipment *shipment, sidecar *signature, const char **path)
{
    gt_registry_result *result = shipment->result;
    gt_artifact artifact;
    GT_AUTO(gt_registry) registry = {&shipment->fetcher, shipment->ref};
    GT_TRY(gt_oci_fetch_from(&registry, NULL, GT_OCI_PACK, &artifact));
    result->digest = artifact.layer.digest;
    result->manifest_digest = artifact.manifest_digest;
    result->media_type = artifact.media_type;

    GT_TRY(gt_shipment_open(shipment, artifact.layer.path, result->reference));
    *path = artifact.layer.path;
    return take_sidecar(shipment, &registry, &artifact, signature);
}

static gt_status fetch_checked(gt_shipment *shipment, sidecar *signature)
{
    const char *path;
    GT_TRY(fetch(shipment, signature, &path));
    return gt_shipment_verify(shipment, path, signature->cached.path);
}

/* This is the `user` of the shipment that gt_registry_open makes. */
typedef struct opening {
    const gt_open_options *options;
    gt_pack *pack;
} opening;

static gt_status open_pack(gt_shipment *shipment)
{
    const gt_task *task = shipment->task;
    opening *self = shipment->options.user;
    sidecar signature = {0};
    gt_detached detached;
    gt_input input;
    GT_TRY(fetch(shipment, &signature, &(const char *){NULL}));
    GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, NULL, signature.cached.path, &detached));
    GT_TRY(gt_input_copy_fd(shipment->file.name, shipment->file.of.fd, &input, task->error));
    return gt_pack_open_with(&input, &detached, self->options, NULL, NULL, &self->pack,
                             task->error);
}

static gt_status pull(gt_shipment *shipment)
{
    sidecar signature = {0};
    shipment->fetcher.spare_folder = gt_path_parent(shipment->task->arena, shipment->path);
    GT_TRY(fetch_checked(shipment, &signature));
    return deliver(shipment, &signature);
}

static gt_status verify(gt_shipment *shipment)
{
    return fetch_checked(shipment, &(sidecar){0});
}

static gt_status sign(gt_shipment *shipment)
{
    if (!shipment->options.identity)
        return gt_fail(shipment->task->error, GT_ERR_USAGE, "signing needs an identity");
    sidecar signature = {0};
    GT_TRY(fetch_checked(shipment, &signature));
    return gt_signatures_add(shipment, signature.bytes);
}

gt_status gt_registry_pull(const char *reference, const char *path,
                           const gt_registry_options *options, gt_arena *arena,
                           const gt_registry_result **result, gt_error *error)
{
    return gt_ship(pull, path, reference, options, arena, result, error);
}

gt_status gt_registry_verify(const char *reference, const gt_registry_options *options,
                             gt_arena *arena, const gt_registry_result **result, gt_error *error)
{
    return gt_ship(verify, "", reference, options, arena, result, error);
}

gt_status gt_registry_sign(const char *reference, const gt_registry_options *options,
                           gt_arena *arena, const gt_registry_result **result, gt_error *error)
{
    return gt_ship(sign, "", reference, options, arena, result, error);
}

gt_status gt_registry_open(const char *reference, const gt_fetch_options *fetch_options,
                           const gt_open_options *options, gt_pack **pack, gt_error *error)
{
    *pack = NULL;
    gt_open_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    opening self = {options};
    const gt_registry_options how = {sizeof how, given.context, fetch_options, given.trust,
                                     .user = &self};
    const gt_status status = gt_ship(open_pack, "", reference, &how, NULL, NULL, error);
    if (status == GT_OK)
        *pack = self.pack;
    else
        gt_pack_close(self.pack);
    return status;
}
