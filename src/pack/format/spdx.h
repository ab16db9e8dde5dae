/* SPDX 2.3 as JSON: the SBOM of the zstd form, and an export for any pack. */
#ifndef GT_PACK_FORMAT_SPDX_H
#define GT_PACK_FORMAT_SPDX_H

#include "base/task.h"
#include "crypto/hash.h"
#include "value/value.h"

typedef struct gt_spdx_subject {
    const char *name;
    const char *version, *purl;                                /* each may be NULL */
    const char *description, *license, *homepage, *repository; /* each may be NULL */
    const char *created;                                       /* RFC 3339, in whole seconds */
    gt_hash identity; /* of the content; makes the namespace unique */
    /* Map from a name to any of {path, hash: from gt_spdx_checksum, sha256, release, origin,
     * purl}. */
    const gt_value *components;
    /* Of a bundle, and else NULL: each is like a component, and has {name, license, components}. */
    const gt_value *packs;
    const gt_value *dependencies; /* map from a name to its version requirement */
    const gt_value *files;        /* may be NULL: map from a name to {sha1, sha256, blake3} */
    const char *files_sum;        /* with `files`: the package verification code */
} gt_spdx_subject;

/* Makes a document that the SPDX project's validator accepts. Text that an SPDX field cannot hold,
 * such as a licence that is not on its list, goes into a comment. */
gt_value *gt_spdx_document(gt_arena *arena, const gt_spdx_subject *subject);

/* A file's BLAKE3 checksum. The SPDX validator wants 256 digits where the specification means bits,
 * so this is the long output of `b3sum --length 128`. The usual digest is its first 64 digits. */
const char *gt_spdx_checksum(gt_arena *arena, const gt_hasher *hasher);

/* Says whether `text`, which may be NULL, is an expression over licences that SPDX lists. */
bool gt_spdx_is_license(const char *text);

/* Says whether the bytes are JSON with an `spdxVersion`. */
bool gt_is_spdx(const gt_task *task, gt_str bytes);

#endif
