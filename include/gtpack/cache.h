/* The caches of downloads and of compiled code: how large they are, and making them smaller.
 *
 * Each also prunes itself as it grows past its bound, which is $GTPACK_CACHE_SIZE or else 10 GiB.
 */
#ifndef GTPACK_CACHE_H
#define GTPACK_CACHE_H

#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_cache_options {
    size_t size;
    const gt_context *context;
    const char *cache_path; /* of downloads, as in gt_fetch_options; compiled code is never there */
    /* The rest is only for pruning. */
    uint64_t max_size;        /* the bytes that each cache keeps; 0: its bound */
    uint64_t max_age_seconds; /* what has not been used for this long goes; 0: no limit */
    bool all;                 /* all goes that is not in use */
    bool dry_run;             /* only report what would go */
    char reserved[6];
} gt_cache_options;

/* Reports {downloads, compiled} in `arena`. Each is {path, items, size_bytes, max_bytes}, where
 * `path` is null without a home. `options` may be NULL. Fails with GT_ERR_USAGE for a malformed
 * bound, and with GT_ERR_IO. */
GT_API gt_status gt_cache_info(const gt_cache_options *options, gt_arena *arena,
                               const gt_value **report, gt_error *error);

/* Removes what has been unused for longest, and nothing that a running program still needs. It
 * reports what is left as gt_cache_info does, with {removed_items, removed_bytes, items_in_use}
 * added, and fails in the same ways. */
GT_API gt_status gt_cache_prune(const gt_cache_options *options, gt_arena *arena,
                                const gt_value **report, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
