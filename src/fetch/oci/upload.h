/* Sends blobs and manifests to a registry whose `pushing` is set. */
#ifndef GT_FETCH_OCI_UPLOAD_H
#define GT_FETCH_OCI_UPLOAD_H

#include "fetch/oci/registry.h"

/* `*uploaded` is false if the repository had the blob already. */
gt_status gt_upload_blob(gt_registry *registry, const gt_input *blob, const char *digest,
                         bool *uploaded);

/* Stores a manifest or an index of this media type under `name`, which is a tag or its digest. If
 * the registry refuses it, that fails the call, and `response` holds the refusal. */
gt_status gt_upload_manifest(gt_registry *registry, const char *name, const char *type, gt_str text,
                             gt_http_response *response);

#endif
