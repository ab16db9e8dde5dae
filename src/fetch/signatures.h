/* Detached signatures in a registry: in a manifest's annotations, and in its referrers. */
#ifndef GT_FETCH_SIGNATURES_H
#define GT_FETCH_SIGNATURES_H

#include "fetch/oci/registry.h"
#include "fetch/shipment.h"

/* Gathers all the signatures of an artifact from `registry` as the text of one detached signature.
 * `text->data` is NULL if there are none. */
gt_status gt_signatures_gather(const gt_shipment *shipment, gt_registry *registry,
                               const gt_artifact *artifact, gt_str *text);

/* Keeps a detached signature in the registry, as a referrer of the manifest `subject`. */
gt_status gt_signatures_attach(gt_registry *registry, const char *subject, gt_str text);

/* Signs the result's file, which has been checked, and attaches the signature. `earlier` is what
 * gt_signatures_gather gave. */
gt_status gt_signatures_add(const gt_shipment *shipment, gt_str earlier);

#endif
