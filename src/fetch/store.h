/* Fetches from the store, a web service that hands out extensions by name and version. */
#ifndef GT_FETCH_STORE_H
#define GT_FETCH_STORE_H

#include <gtpack/ext.h>

#include "fetch/cache/cache.h"

#define GT_STORE_SCHEME "store://"

gt_status gt_store_parse(const gt_task *task, const char *reference, gt_store_ref *ref);
gt_status gt_store_url(const gt_task *task, const char *base, const char *name, const char *version,
                       const char **url);

/* `base` is NULL for $GREENTIC_STORE_URL. `pin` is optional; a digest in the reference wins. */
gt_status gt_store_fetch(const gt_fetcher *fetcher, const char *base, const char *reference,
                         const char *pin, gt_blob *blob);

#endif
