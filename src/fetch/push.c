/* Pushing: the blobs that the registry lacks, and then the manifest that makes them visible. */
#include "base/io/file.h"
#include "crypto/base64.h"
#include "fetch/oci/oci_manifest.h"
#include "fetch/oci/upload.h"
#include "fetch/signatures.h"
#include "trust/detached.h"
#include "value/codec/codec.h"

/* An artifact has no configuration, so the specification gives it an empty one. */
#define CONFIG_TEXT "{}"
#define CONFIG_TYPE "application/vnd.oci.empty.v1+json"
#define IMAGE_CONFIG_TYPE "application/vnd.oci.image.config.v1+json"
#define PACK_ARTIFACT_TYPE "application/vnd.greentic.gtpack.v1"
#define BUNDLE_ARTIFACT_TYPE "application/vnd.greentic.gtbundle.v1"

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
    if (gt_text_is(config->media_type, CONFIG_TYPE))
        gt_put_text(manifest, "artifactType",
                    file->pack_id ? PACK_ARTIFACT_TYPE : BUNDLE_ARTIFACT_TYPE);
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

static gt_status put_manifest(gt_shipment *shipment, gt_registry *registry, gt_str text,
                              gt_http_response *response)
{
    *response = (gt_http_response){0};
    GT_TRY(gt_digest_of(shipment->task, text, &shipment->result->manifest_digest));
    return gt_upload_manifest(registry, registry->ref.tag, GT_OCI_MANIFEST_TYPE, text, response);
}

/* A registry from before OCI 1.1 may refuse an artifact, but takes the same file as an image. */
static gt_status push_manifest(gt_shipment *shipment, gt_registry *registry, gt_descriptor config,
                               gt_str sidecar, gt_str text)
{
    const gt_task *task = shipment->task;
    gt_http_response response;
    const gt_status status = put_manifest(shipment, registry, text, &response);
    const bool is_unknown_type =
        response.status == 415 ||
        (response.status == 400 && (gt_str_contains(response.body, "MANIFEST_INVALID") ||
                                    gt_str_contains(response.body, "UNSUPPORTED")));
    if (!is_unknown_type)
        return status;
    gt_http_forget_failure(task);
    config.media_type = IMAGE_CONFIG_TYPE;
    GT_TRY(encode_manifest(shipment, &config, sidecar, &text));
    GT_TRY(put_manifest(shipment, registry, text, &response));
    gt_warn(task, "REGISTRY_NO_ARTIFACTS", NULL, 0,
            "%s takes no OCI artifacts, so it will list the file as an image", registry->ref.host);
    return GT_OK;
}

/* What the tag names before the push. */
typedef struct occupant {
    const char *digest; /* of its manifest; NULL if the tag is free */
    bool is_same;       /* it holds this file, with this sidecar */
} occupant;

static bool holds_same(const gt_value *theirs, const gt_value *ours)
{
    const gt_value *layers = gt_get(theirs, "layers");
    const char *sidecar = gt_get_text(gt_get(ours, "annotations"), GT_SIDECAR_ANNOTATION);
    return gt_value_count(layers) == 1 &&
           gt_text_is(gt_get_text(gt_value_at(layers, 0), "digest"),
                      gt_get_text(gt_value_at(gt_get(ours, "layers"), 0), "digest")) &&
           (!sidecar ||
            gt_text_is(sidecar, gt_get_text(gt_get(theirs, "annotations"), GT_SIDECAR_ANNOTATION)));
}

/* Fails if the tag must not move, and names something else or cannot be read. */
static gt_status check_tag(const gt_shipment *shipment, gt_registry *registry, gt_str manifest,
                           occupant *found)
{
    const gt_task *task = shipment->task;
    const char *reference = shipment->result->reference;
    gt_http_response response;
    *found = (occupant){0};
    GT_TRY(gt_registry_get_manifest(registry, registry->ref.tag, &response));
    if (response.status == 404)
        return GT_OK;
    if (response.status != 200) {
        if (shipment->options.no_replace)
            return gt_registry_fail(registry, &response);
        gt_warn(task, "TAG_UNREADABLE", NULL, 0, "cannot tell what %s named before: HTTP %u",
                reference, response.status);
        return GT_OK;
    }
    GT_TRY(gt_digest_of(task, response.body, &found->digest));
    found->is_same =
        holds_same(gt_oci_document(task, response.body), gt_oci_document(task, manifest));
    if (found->is_same || !shipment->options.no_replace)
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_EXISTS, "%s already names something else: %s",
                           reference, found->digest),
                   task->error, "push to a new tag, or leave out --no-replace");
}

/* A tag that holds this file stays as it is, since locks and signatures name its manifest. */
static gt_status move_tag(gt_shipment *shipment, gt_registry *registry, gt_descriptor config,
                          gt_str sidecar, gt_str manifest)
{
    gt_registry_result *result = shipment->result;
    occupant before;
    GT_TRY(check_tag(shipment, registry, manifest, &before));
    if (before.is_same) {
        result->manifest_digest = before.digest;
        return GT_OK;
    }
    GT_TRY(push_manifest(shipment, registry, config, sidecar, manifest));
    result->replaced = before.digest;
    if (before.digest)
        gt_warn(shipment->task, "TAG_REPLACED", NULL, 0, "%s is replaced: it named %s until now",
                result->reference, before.digest);
    return GT_OK;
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
    gt_detached detached = {0};
    if (shipment->format != GT_FORMAT_SQUASHFS)
        GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, shipment->path, NULL, &detached));
    if (detached.name) {
        result->signature_path = detached.name;
        *sidecar = detached.text;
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
    if (shipment->options.no_replace) /* to refuse before a long upload, and not only after it */
        GT_TRY(check_tag(shipment, &registry, manifest, &(occupant){0}));
    GT_TRY(gt_upload_blob(&registry, &empty, config.digest, &(bool){false}));
    GT_TRY(gt_upload_blob(&registry, &shipment->file, result->digest, &result->uploaded));
    GT_TRY(move_tag(shipment, &registry, config, sidecar, manifest));
    return result->pack_id && sidecar.data
               ? gt_signatures_attach(&registry, result->manifest_digest, sidecar)
               : GT_OK;
}

gt_status gt_registry_push(const char *path, const char *reference,
                           const gt_registry_options *options, gt_arena *arena,
                           const gt_registry_result **result, gt_error *error)
{
    return gt_ship(push, path, reference, options, arena, result, error);
}
