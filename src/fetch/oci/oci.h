/* Parses references to artifacts in OCI registries, and pulls an artifact into the cache. */
#ifndef GT_FETCH_OCI_OCI_H
#define GT_FETCH_OCI_OCI_H

#include <gtpack/value.h>

#include "fetch/cache/cache.h"

#define GT_VENDOR_SCHEME "ghcr://"
#define GT_VENDOR_HOST "ghcr.io"
#define GT_VENDOR_REGISTRY "oci://" GT_VENDOR_HOST "/greenticai/"
/* The media type of each kind of answer document starts with this. */
#define GT_OCI_ANSWERS_TYPE "application/vnd.greentic.answers."

typedef struct gt_oci_ref {
    const char *host; /* with its port, if it has one */
    const char *repository;
    const char *tag;    /* as the registry has it, with _ for +; NULL only beside a digest */
    const char *digest; /* optional: of the manifest */
} gt_oci_ref;

/* Parses "[oci://]host/repository[:tag][@sha256:<hex>]". Without a tag or a digest, the tag is
 * "latest". repo://X and store://X mean X if that starts with a host, and otherwise X under
 * GREENTIC_REPO_REGISTRY_BASE or GREENTIC_STORE_REGISTRY_BASE, and ghcr://X means X in the vendor's
 * registry. Anything else is GT_ERR_INVALID. */
gt_status gt_oci_parse(const gt_task *task, const char *text, gt_oci_ref *ref);
/* Parses "[SCHEME://]host[:port][/]", where a URL may end in the version of the API, and "ghcr://".
 * Anything else is GT_ERR_USAGE. */
gt_status gt_oci_parse_host(const gt_task *task, const char *text, const char **host);
/* Returns "oci://host/repository:tag@digest", with the parts that the reference has. */
const char *gt_oci_text(gt_arena *arena, const gt_oci_ref *ref);
/* Spells out a reference that names the vendor's registry by its scheme. Other references stay. */
const char *gt_expand_vendor(gt_arena *arena, const char *reference);

/* Says which layer is wanted. Each kind has its media types, best first. If no layer has one of
 * them, the first layer is taken. */
typedef enum gt_oci_kind {
    GT_OCI_COMPONENT,
    GT_OCI_PACK, /* a pack or a bundle */
    GT_OCI_EXTENSION,
    GT_OCI_ANSWERS
} gt_oci_kind;

typedef struct gt_artifact {
    gt_blob layer;
    gt_blob component_manifest; /* JSON; has no path if the artifact has no such layer */
    /* These are NULL if a pin led to the layer without its manifest. */
    const char *manifest_digest; /* what follows the @ of a reference to it */
    const char *media_type;      /* of the layer */
    const gt_value *annotations; /* the manifest's, which may have none */
} gt_artifact;

/* `pin` is optional: the digest of the manifest or of the layer, as a lock has it. It holds even if
 * the tag has moved. What a digest names is taken from the cache if it is there; a bare tag is
 * looked up in the registry, or, when offline, means what it last did. */
gt_status gt_oci_fetch(const gt_fetcher *fetcher, const char *reference, const char *pin,
                       gt_oci_kind kind, gt_artifact *artifact);
/* Does the same for a caller that has more to ask of the registry under the same login. */
struct gt_registry;
gt_status gt_oci_fetch_from(struct gt_registry *registry, const char *pin, gt_oci_kind kind,
                            gt_artifact *artifact);

#endif
