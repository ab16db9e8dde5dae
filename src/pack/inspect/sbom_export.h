/* A pack's inventory, in a format that other tools read. */
#ifndef GT_PACK_INSPECT_SBOM_EXPORT_H
#define GT_PACK_INSPECT_SBOM_EXPORT_H

#include <gtpack/inspect.h>

#include "crypto/sha1.h"
#include "crypto/sha256.h"
#include "pack/format/spdx.h"

/* The SBOM of the intact pack at `path`, as a file holds it, in the task's arena. */
gt_status gt_sbom_export(const gt_task *task, const char *path, gt_sbom_format format,
                         gt_str *text);

/* The rest also serves the SBOM of a bundle. */

/* Takes the digests of files, one after another. It starts as {task}. */
typedef struct gt_sbom_digests {
    const gt_task *task;
    uint64_t total; /* optional: the bytes of all files, to report progress */
    bool skips_sha1;
    const void *known_blake3; /* optional: of the next file */
    gt_hasher blake3;
    gt_sha1_state sha1;
    gt_sha256_state sha256;
    uint64_t size, done;
} gt_sbom_digests;

gt_status gt_sbom_digests_begin(gt_sbom_digests *self);
/* This gt_sink feeds the gt_sbom_digests in `user`. */
gt_status gt_sbom_digests_add(void *user, const void *bytes, size_t size, gt_error *error);
/* Puts what gt_spdx_subject wants to know of a file. */
void gt_sbom_digests_end(gt_sbom_digests *self, gt_value *facts);

/* Puts what gt_spdx_subject wants to know of a pack in a bundle. It shares nothing with the pack.
 */
gt_status gt_sbom_describe_pack(const gt_task *task, const gt_pack *pack, gt_value *facts);

/* Fills in the subject's time and digests, and makes its document. */
gt_status gt_sbom_document(const gt_task *task, gt_spdx_subject *subject,
                           const gt_manifest *manifest, gt_sbom_format format,
                           const gt_value **document);

/* Writes the document, unless `path` is NULL. `kind` is "pack" or "bundle", for errors. */
gt_status gt_sbom_save(const gt_task *task, const gt_value *document, const char *path,
                       const char *kind, const char *subject_path);

#endif
