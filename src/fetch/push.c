/* Pushing: the blobs that the registry lacks, and then the manifest that makes them visible. */
#include "base/io/file.h"
#include "crypto/base64.h"
#include "fetch/oci/oci_manifest.h"
#include "fetch/oci/registry.h"
#include "fetch/shipment.h"
#include "value/codec/codec.h"

/* An artifact has no configuration, but every registry takes an image with an empty one. */
#define CONFIG_TEXT "{}"
#define CONFIG_TYPE "application/vnd.oci.image.config.v1+json"

static gt_status upload(gt_registry *registry, const gt_input *blob, const char *digest,
                        gt_http_response *response)
{
    const gt_task *task = registry->fetcher->task;
    GT_TRY(gt_registry_send(registry, &(gt_http_request){"POST", "blobs/uploads/"}, response));
    if (response->status != 202)
        return gt_registry_fail(registry, response);
    const char *location = gt_http_header_value(response, "location");
    if (!location)
        return gt_fail(task->error, GT_ERR_NETWORK, "%s: the registry names no place to upload to",
                       response->url.shown);
    gt_url place;
    GT_TRY(gt_url_parse(task, location, &response->url, &place));

    const gt_http_request request = {
        .method = "PUT",
        .url = gt_format(task->arena, "%s%cdigest=%s", place.text,
                         strchr(place.text, '?') ? '&' : '?', gt_url_escape(task->arena, digest)),
        .headers = &(gt_http_header){"Content-Type", GT_OCI_BYTES_TYPE},
        .header_count = 1,
        .body = blob,
        .stage = "uploading"};
    return gt_registry_send(registry, &request, response);
}

static gt_status push_blob(gt_registry *registry, const gt_input *blob, const char *digest,
                           bool *uploaded)
{
    const char *path = gt_format(registry->fetcher->task->arena, "blobs/%s", digest);
    gt_http_response response;
    GT_TRY(gt_registry_send(registry, &(gt_http_request){"HEAD", path}, &response));
    *uploaded = response.status != 200;
    if (!*uploaded)
        return GT_OK;
    if (response.status != 404)
        return gt_registry_fail(registry, &response);

    GT_TRY(upload(registry, blob, digest, &response));
    /* A registry may give up an upload that broke off, and then refuses its repetition. */
    if (response.attempts > 1 && response.status / 100 == 4 && response.status != 429)
        GT_TRY(upload(registry, blob, digest, &response));
    return gt_http_succeeded(&response) ? GT_OK : gt_registry_fail(registry, &response);
}

static gt_value *describe(gt_arena *arena, const gt_descriptor *content)
{
    gt_value *map = gt_new_map(arena);
    gt_put_text(map, "mediaType", content->media_type);
    gt_put_text(map, "digest", content->digest);
    gt_put_uint(map, "size", content->size);
    return map;
}

/* It holds no time and no local name, so that the same file always gets the same digest. */
static gt_status encode_manifest(const gt_shipment *shipment, const gt_descriptor *config,
                                 gt_str sidecar, gt_str *text)
{
    gt_arena *arena = shipment->task->arena;
    const gt_registry_result *file = shipment->result;
    gt_value *layer = describe(arena, &(gt_descriptor){file->media_type, file->digest, file->size});
    const char *title = file->pack_id ? gt_format(arena, "%s.gtpack",
                                                  gt_is_id(file->pack_id) ? file->pack_id : "pack")
                                      : "bundle.gtbundle";
    gt_put_text(gt_put_map(layer, "annotations"), "org.opencontainers.image.title", title);

    gt_value *manifest = gt_new_map(arena);
    gt_put_uint(manifest, "schemaVersion", 2);
    gt_put_text(manifest, "mediaType", GT_OCI_MANIFEST_TYPE);
    gt_put(manifest, "config", describe(arena, config));
    gt_push(gt_put_list(manifest, "layers"), layer);
    if (file->version)
        gt_put_text(gt_put_map(manifest, "annotations"), "org.opencontainers.image.version",
                    file->version);
    else if (sidecar.data)
        gt_put_text(gt_put_map(manifest, "annotations"), GT_SIDECAR_ANNOTATION,
                    gt_base64_encode(arena, sidecar, GT_BASE64_STANDARD).data);
    return gt_json_encode(shipment->task, manifest, 0, text);
}

static gt_status push_manifest(gt_registry *registry, gt_str text, const char **digest)
{
    const gt_task *task = registry->fetcher->task;
    const gt_input body = gt_input_of_bytes("the manifest", text);
    const gt_http_request request = {
        .method = "PUT",
        .url = gt_format(task->arena, "manifests/%s", registry->ref.tag),
        .headers = &(gt_http_header){"Content-Type", GT_OCI_MANIFEST_TYPE},
        .header_count = 1,
        .body = &body};
    gt_http_response response;
    GT_TRY(gt_digest_of(task, text, digest));
    GT_TRY(gt_registry_send(registry, &request, &response));
    if (!gt_http_succeeded(&response))
        return gt_registry_fail(registry, &response);
    const char *stored = gt_http_header_value(&response, "docker-content-digest");
    return gt_is_digest(stored) ? gt_digest_match(task, response.url.shown, *digest, stored)
                                : GT_OK;
}

/* The digest is taken first: the registry holds the upload to it, so a file that changes during
 * or after the check is refused there. */
static gt_status prepare(gt_shipment *shipment, gt_str *sidecar)
{
    const gt_task *task = shipment->task;
    gt_registry_result *result = shipment->result;
    GT_TRY(gt_shipment_open(shipment, shipment->path, shipment->path));
    GT_TRY(gt_shipment_read(shipment, NULL, &result->digest));
    const char *sidecar_path = gt_format(task->arena, "%s.sig", shipment->path);
    if (shipment->format == GT_FORMAT_SQUASHFS && gt_is_file(sidecar_path)) {
        result->signature_path = sidecar_path;
        GT_TRY(gt_file_read(task, sidecar_path, GT_LIMIT_DOCUMENT_SIZE, sidecar));
    }
    result->media_type =
        shipment->format == GT_FORMAT_ZIP ? GT_OCI_ZIP_PACK_TYPE : GT_OCI_BYTES_TYPE;
    return gt_shipment_verify(shipment, shipment->path, result->signature_path);
}

static gt_status push(gt_shipment *shipment)
{
    const gt_task *task = shipment->task;
    gt_registry_result *result = shipment->result;
    if (shipment->ref.digest)
        return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "cannot push to a digest"), task->error,
                       "name a tag; the push then tells the digest");
    if (shipment->fetcher.options.offline)
        return gt_fail(task->error, GT_ERR_NETWORK, "cannot push %s offline", result->reference);

    gt_str sidecar = {0}, manifest;
    const gt_input empty = gt_input_of_bytes("the configuration", GT_STR(CONFIG_TEXT));
    gt_descriptor config = {CONFIG_TYPE, .size = empty.size};
    GT_TRY(prepare(shipment, &sidecar));
    GT_TRY(gt_digest_of(task, GT_STR(CONFIG_TEXT), &config.digest));
    GT_TRY(encode_manifest(shipment, &config, sidecar, &manifest));
    if (manifest.size > GT_OCI_LARGEST_MANIFEST)
        return gt_fail_at(task->error, GT_ERR_LIMIT, result->signature_path, 0,
                          "the manifest would be larger than registries take");

    GT_AUTO(gt_registry) registry = {&shipment->fetcher, shipment->ref, .pushing = true};
    GT_TRY(push_blob(&registry, &empty, config.digest, &(bool){false}));
    GT_TRY(push_blob(&registry, &shipment->file, result->digest, &result->uploaded));
    return push_manifest(&registry, manifest, &result->manifest_digest);
}

gt_status gt_registry_push(const char *path, const char *reference,
                           const gt_registry_options *options, gt_arena *arena,
                           const gt_registry_result **result, gt_error *error)
{
    return gt_ship(push, path, reference, options, arena, result, error);
}
