/* The cache keeps files under their SHA-256. Each appears whole and is hashed whenever it is looked
 * up, so any number of processes can share a cache. A blob that a fetcher hands out is not
 * pruned while the task's arena lasts. */
#ifndef GT_FETCH_CACHE_CACHE_H
#define GT_FETCH_CACHE_CACHE_H

#include "base/io/output.h"
#include "fetch/cache/blob.h"
#include "fetch/cache/fetcher.h"

/* Looks in our cache, then in those of the Rust tools. A miss is GT_OK without a path, and so is a
 * damaged file, after a warning. A malformed digest is GT_ERR_INVALID. */
gt_status gt_cache_find(const gt_fetcher *fetcher, const char *digest, gt_blob *blob);
/* The Rust tools may file a layer under the digest of its manifest, which is the `key` here. */
gt_status gt_cache_find_foreign(const gt_fetcher *fetcher, const char *key, const char *digest,
                                gt_blob *blob);
/* Reads a small blob, and checks its bytes against its digest once more. */
gt_status gt_cache_read(const gt_fetcher *fetcher, const gt_blob *blob, gt_str *bytes);
gt_status gt_cache_put(const gt_fetcher *fetcher, gt_str bytes, gt_blob *blob);

/* Writes one blob. Declare it `GT_AUTO(gt_cache_writer) writer = {0};` and nothing is left unless
 * it is committed. */
typedef struct gt_cache_writer {
    gt_output output;
    gt_sha256_state hash;
    bool is_spare; /* it lies outside the cache, and never gets a name */
} gt_cache_writer;

/* Where the cache cannot be written, the blob lasts only as long as the task's arena. */
gt_status gt_cache_begin(const gt_fetcher *fetcher, gt_cache_writer *writer);
/* This gt_sink appends to the gt_cache_writer in `user`. */
gt_status gt_cache_append(void *user, const void *bytes, size_t size, gt_error *error);
/* Empties the gt_cache_writer in `user`. */
gt_status gt_cache_rewind(void *user, gt_error *error);
/* Stores the blob. If `expected` is given and differs, it fails as gt_digest_match does. */
gt_status gt_cache_commit(const gt_fetcher *fetcher, gt_cache_writer *writer, const char *expected,
                          const char *what, gt_blob *blob);
void gt_cache_writer_release(gt_cache_writer *writer);

/* Aliases remember the digest that a reference last led to. The reference itself is not stored.
 * `*digest` is NULL if there is no record, or a damaged one. A cache that cannot be written keeps
 * none. */
gt_status gt_cache_alias(const gt_fetcher *fetcher, const char *reference, const char **digest);
gt_status gt_cache_set_alias(const gt_fetcher *fetcher, const char *reference, const char *digest);

/* Returns the path of a file such as "ext-store/<key>.gtxpack" in a cache of the Rust tools, or
 * NULL. Its content has not been checked. */
const char *gt_cache_foreign_file(const gt_fetcher *fetcher, const char *name);

#endif
