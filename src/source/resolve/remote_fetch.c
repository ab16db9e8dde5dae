/* Getting one remote component, by the digests that its source holds it to. */
#include "fetch/oci/oci.h"
#include "source/resolve/remote.h"
#include "value/codec/codec.h"

#define RESOLVE_HINT "if it was meant to change, run `greentic-pack resolve`"

static gt_status check_held(const gt_task *task, const gt_remote *remote,
                            const gt_extension *extension, const char *found)
{
    if (remote->pinned && !gt_text_is(remote->pinned, found))
        return gt_hint(gt_fail(task->error, GT_ERR_DAMAGED,
                               "digest mismatch: %s is pinned to %s, but is %s", remote->reference,
                               remote->pinned, found),
                       task->error, "if it was meant to change, edit or remove the pin");
    const char *held = remote->locked ? remote->locked : remote->summarised;
    if (remote->pinned || !held || gt_text_is(held, found))
        return GT_OK;
    if (!extension->is_local)
        return gt_hint(gt_fail(task->error, GT_ERR_DAMAGED,
                               "digest mismatch: %s is locked to %s, but is now %s",
                               remote->reference, held, found),
                       task->error, RESOLVE_HINT);
    gt_warn(task, "COMPONENT_PIN_MOVED", extension->file.path, 0,
            "%s was resolved to %s, and is packed as it is now: %s", remote->reference, held,
            found);
    return GT_OK;
}

static gt_status extract(const gt_fetcher *fetcher, const gt_ext_list *extensions,
                         const gt_remote *remote, gt_artifact *artifact)
{
    const char *id = NULL;
    gt_extension extension = {0};
    GT_TRY(gt_ext_parse(fetcher->task, remote->reference, &id));
    GT_TRY(gt_ext_get(fetcher, extensions, id, &extension));
    GT_TRY(gt_ext_cache_component(fetcher, &extension, &artifact->layer));
    return check_held(fetcher->task, remote, &extension, artifact->layer.digest);
}

static gt_status pull_by(const gt_fetcher *fetcher, const char *reference, const char *pin,
                         gt_artifact *artifact)
{
    return gt_oci_fetch(fetcher, reference, pin, GT_OCI_COMPONENT, artifact);
}

/* The Rust tools cache a Wasm file under its manifest's digest, without that manifest. Then only
 * the lock can tell whether the file is intact. */
static gt_status find_by_lock(const gt_fetcher *fetcher, const gt_remote *remote, const char *key,
                              gt_artifact *artifact)
{
    if (!key)
        return pull_by(fetcher, remote->reference, remote->locked, artifact);
    const char *exact = gt_format(fetcher->task->arena, "%s@%s", remote->reference, key);
    const gt_status status = pull_by(fetcher, exact, remote->locked, artifact);
    artifact->manifest_digest = key;
    if (status != GT_ERR_NETWORK || remote->pinned)
        return status;
    return pull_by(fetcher, remote->reference, remote->locked, artifact);
}

/* A digest that a person typed wins, and then the lock's. But the lock knows only the Wasm, so a
 * summary's digest, which also leads to the component manifest, is tried before it. */
static gt_status pull(const gt_fetcher *fetcher, const gt_remote *remote, gt_artifact *artifact)
{
    const bool has_digest = strchr(remote->reference, '@');
    const char *pin = remote->pinned || has_digest ? remote->pinned : remote->summarised;
    if (!pin && !has_digest)
        return pull_by(fetcher, remote->reference, remote->locked, artifact);

    const gt_status status = pull_by(fetcher, remote->reference, pin, artifact);
    if (status == GT_ERR_NETWORK && fetcher->options.offline && remote->locked)
        return find_by_lock(fetcher, remote, has_digest ? NULL : pin, artifact);
    if (status != GT_OK || remote->pinned || has_digest || !remote->locked ||
        gt_text_is(artifact->layer.digest, remote->locked))
        return status;
    gt_warn(fetcher->task, "SIDECAR_STALE", remote->sidecar, remote->line,
            "%s is locked to %s, which is followed, but its summary leads to %s", remote->reference,
            remote->locked, artifact->layer.digest);
    return pull_by(fetcher, remote->reference, remote->locked, artifact);
}

static gt_status read_manifest(const gt_fetcher *fetcher, const gt_artifact *artifact,
                               gt_remote *remote)
{
    const gt_task *task = fetcher->task;
    if (!artifact->component_manifest.path)
        return GT_OK;
    gt_str json = {0};
    GT_TRY(gt_cache_read(fetcher, &artifact->component_manifest, &json));
    return gt_json_parse(task, json, remote->reference, &remote->manifest);
}

gt_status gt_remote_fetch(const gt_fetcher *fetcher, const gt_ext_list *extensions,
                          gt_remote *remote)
{
    const gt_task *task = fetcher->task;
    gt_artifact artifact = {0};
    GT_TRY(gt_remote_is_in_extension(remote) ? extract(fetcher, extensions, remote, &artifact)
                                             : pull(fetcher, remote, &artifact));
    const gt_blob *blob = &artifact.layer;
    remote->digest = artifact.manifest_digest ? artifact.manifest_digest : blob->digest;
    remote->wasm = (gt_wasm_file){
        .file = {.path = blob->path, .info = gt_file_stat(blob->path)},
        .digest = blob->digest,
        .remote = remote,
    };
    GT_TRY(gt_wasm_inspect(task, blob->path, &remote->wasm.info));
    if (remote->wasm.info.kind != GT_WASM_COMPONENT)
        return gt_wasm_refuse(task, remote->reference, &remote->wasm.info);
    return read_manifest(fetcher, &artifact, remote);
}
