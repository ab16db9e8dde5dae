/* A blob is a file that is known by its SHA-256 digest. */
#ifndef GT_FETCH_CACHE_BLOB_H
#define GT_FETCH_CACHE_BLOB_H

#include "crypto/sha256.h"

#define GT_DIGEST_PREFIX "sha256:"

enum {
    GT_DIGEST_PREFIX_LENGTH = sizeof GT_DIGEST_PREFIX - 1,
    GT_DIGEST_LENGTH = GT_DIGEST_PREFIX_LENGTH + 2 * GT_HASH_SIZE
};

typedef struct gt_blob {
    const char *path;   /* NULL if there is no such blob */
    const char *digest; /* "sha256:<hex>" */
    uint64_t size;
} gt_blob;

/* Says whether `text`, which may be NULL, is "sha256:" and 64 hex digits in lower case. */
bool gt_is_digest(const char *text);

gt_status gt_digest_of(const gt_task *task, gt_str bytes, const char **digest);
/* Fails with GT_ERR_INVALID unless `text` is a digest. */
gt_status gt_digest_check(const gt_task *task, const char *text);
/* Fails with GT_ERR_DAMAGED if the digests differ, and names `what` and both of them. */
gt_status gt_digest_match(const gt_task *task, const char *what, const char *expected,
                          const char *found);

/* Describes the file at `path`. The blob gets a path only if the file can be read and, when
 * `digest` is given, matches it. */
gt_status gt_blob_of_file(const gt_task *task, const char *path, const char *digest, gt_blob *blob);

#endif
