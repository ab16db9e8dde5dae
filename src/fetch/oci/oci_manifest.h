/* Reads the manifests and indexes of OCI and Docker, and knows the media types in them. */
#ifndef GT_FETCH_OCI_OCI_MANIFEST_H
#define GT_FETCH_OCI_OCI_MANIFEST_H

#include "fetch/oci/oci.h"
#include "value/value.h"

#define GT_OCI_MANIFEST_TYPE "application/vnd.oci.image.manifest.v1+json"
#define GT_OCI_ZIP_PACK_TYPE "application/vnd.greentic.gtpack.v1+zip"
#define GT_OCI_BYTES_TYPE "application/octet-stream"
#define GT_OCI_ACCEPTED_TYPES                                                                      \
    GT_OCI_MANIFEST_TYPE ", application/vnd.oci.image.index.v1+json"                               \
                         ", application/vnd.oci.artifact.manifest.v1+json"                         \
                         ", application/vnd.docker.distribution.manifest.v2+json"                  \
                         ", application/vnd.docker.distribution.manifest.list.v2+json"

enum {
    GT_OCI_LARGEST_MANIFEST = 4 << 20 /* what the specification asks every party to take */
};

typedef struct gt_descriptor {
    const char *media_type;
    const char *digest; /* NULL if there is no such part */
    uint64_t size;
} gt_descriptor;

/* Holds a manifest, or an index, of which only `child` is set. */
typedef struct gt_oci_manifest {
    gt_descriptor child;
    gt_descriptor layer;
    gt_descriptor component_manifest;
    const gt_value *annotations;
} gt_oci_manifest;

/* Returns the document in `bytes`, or NULL if they are neither a manifest nor an index. */
const gt_value *gt_oci_document(const gt_task *task, gt_str bytes);

/* Chooses what an artifact of this kind needs. `name` is for errors. */
gt_status gt_oci_choose(const gt_task *task, const gt_value *document, gt_oci_kind kind,
                        const char *name, gt_oci_manifest *manifest);

#endif
