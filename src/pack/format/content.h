/* The hashes and signatures of the zstd form, as docs/formats.md describes them. */
#ifndef GT_PACK_FORMAT_CONTENT_H
#define GT_PACK_FORMAT_CONTENT_H

#include "archive/entry/item.h"
#include "pack/format/vocabulary.h"
#include "value/value.h"

struct gt_identity;

enum {
    GT_PACK_FORMAT_VERSION = 1,
    GT_CONTENT_GROUPS = 3
};

/* The manifest's "flows", "components" and "assets". Each maps a key to {path, hash}. */
extern const char *const gt_content_groups[GT_CONTENT_GROUPS];

/* Computes the content hash from the hashes in the manifest's groups. A hash that is not 64 hex
 * digits is GT_ERR_INVALID. */
gt_status gt_content_hash(const gt_task *task, const gt_value *manifest, gt_hash *hash);

/* These are the messages that the two signatures sign. */
typedef struct gt_content_messages {
    gt_hash content, manifest;
} gt_content_messages;

gt_hash gt_manifest_message(const gt_hash *manifest_digest, const gt_hash *sbom_digest);

/* Makes signature.sig and manifest.sig. */
gt_status gt_content_sign(const gt_task *task, const struct gt_identity *identity,
                          const gt_content_messages *messages, gt_item files[2]);

#endif
