/* A referrer is an artifact about another, its subject. A registry lists them through the referrers
 * API of OCI 1.1, or else clients keep the list under a tag that is made from the subject's digest.
 */
#ifndef GT_FETCH_OCI_REFERRERS_H
#define GT_FETCH_OCI_REFERRERS_H

#include "fetch/oci/registry.h"

typedef struct gt_referrer_kind {
    const char *artifact_type;
    const char *layer_type; /* of its only layer */
} gt_referrer_kind;

/* Gives a map from the digest of each such referrer of the manifest `subject` to the bytes of its
 * layer. One that is gone or is not of this shape is left out with a warning. */
gt_status gt_referrers_read(gt_registry *registry, const char *subject, gt_referrer_kind kind,
                            const gt_value **contents);

/* Adds a referrer, unless the same one is there. The registry's `pushing` must be set. */
gt_status gt_referrers_add(gt_registry *registry, const char *subject, gt_referrer_kind kind,
                           gt_str content);

#endif
