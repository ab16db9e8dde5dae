/* Holds what a push and a pull share: the file that is moved, its checks, and the result. */
#ifndef GT_FETCH_SHIPMENT_H
#define GT_FETCH_SHIPMENT_H

#include <gtpack/registry.h>

#include "archive/entry/sniff.h"
#include "fetch/oci/oci.h"

/* A bundle's sidecar travels in the manifest, in Base64. A second layer would be refused by
 * clients that accept only the media types that they know. */
#define GT_SIDECAR_ANNOTATION "dev.greentic.gtbundle.signature"

typedef struct gt_shipment {
    const gt_task *task;
    gt_registry_options options;
    gt_fetcher fetcher;
    gt_oci_ref ref;
    const char *path; /* the path that the caller gave */
    gt_input file;    /* one descriptor, from the check to the last byte that is moved */
    gt_format_id format;
    gt_registry_result *result;
} gt_shipment;

/* Begins a public call, runs `move` in it, and ends it. */
gt_status gt_ship(gt_status (*move)(gt_shipment *shipment), const char *path, const char *reference,
                  const gt_registry_options *options, gt_arena *arena,
                  const gt_registry_result **result, gt_error *error);

/* Opens the file at `path`. Errors call it `name`. */
gt_status gt_shipment_open(gt_shipment *shipment, const char *path, const char *name);
/* `path` is the one that was opened. `sidecar` may be NULL. */
gt_status gt_shipment_verify(gt_shipment *shipment, const char *path, const char *sidecar);
/* Hashes the file, and copies it to `output` if there is one. */
gt_status gt_shipment_read(const gt_shipment *shipment, gt_output *output, const char **digest);

#endif
