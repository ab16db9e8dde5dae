/* Tells apart pinned app packs that share an id, such as the shop.gtpack of two tenants. */
#ifndef GT_BUNDLE_PLACES_H
#define GT_BUNDLE_PLACES_H

#include "bundle/bundle.h"

/* Fills the bundle's `first_copies`, for those packs only. The reader asks nothing of bundle.yaml,
 * so one that is malformed, or does not fit the lock, is no failure and leaves them empty. */
gt_status gt_bundle_find_places(const gt_task *task, gt_bundle *bundle);

#endif
