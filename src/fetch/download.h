/* Downloads a URL, or whatever a pack's reference names, into the cache. */
#ifndef GT_FETCH_DOWNLOAD_H
#define GT_FETCH_DOWNLOAD_H

#include "fetch/cache/cache.h"

typedef struct gt_download {
    const char *url;           /* may be NULL when offline */
    const char *digest;        /* optional pin: the cache is tried first, and the body must match */
    const char *alias;         /* the name under which it is found offline; NULL means the URL */
    const char *digest_header; /* optional, lower case: if sent, it holds the body's SHA-256 */
} gt_download;

/* Sends a GET, whose answer must be 200. Without a pin it always asks the server, unless it is
 * offline. */
gt_status gt_fetch_url(const gt_fetcher *fetcher, const gt_download *download, gt_blob *blob);

/* Says whether the reference starts with oci://, ghcr://, repo://, store://, https:// or http://.
 */
bool gt_is_remote_reference(const char *reference);

/* Gets the pack that such a reference names. `digest` is optional, and pins the file. The bytes
 * are not checked to be a pack. */
gt_status gt_fetch_pack(const gt_fetcher *fetcher, const char *reference, const char *digest,
                        gt_blob *blob);

#endif
