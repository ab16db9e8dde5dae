/* The signature beside an artifact: a DSSE envelope around an in-toto statement of its SHA-256. */
#ifndef GT_TRUST_DETACHED_H
#define GT_TRUST_DETACHED_H

#include <gtpack/bundle.h>

#include "archive/entry/input.h"
#include "crypto/hash.h"
#include "crypto/keys/identity.h"

#define GT_DETACHED_SUFFIX ".sig"

/* The first 16 bytes of the key's SHA-256, in hex, in the task's arena. */
gt_status gt_detached_key_id(const gt_task *task, const gt_public_key *key, const char **id);

/* The sidecar for an artifact of this file name and digest, in the task's arena. */
gt_status gt_detached_encode(const gt_task *task, const gt_identity *identity, const char *name,
                             const gt_hash *digest, const char *builder_id, gt_str *text);

/* Whether the file at `path` is a sidecar, but of an artifact with another digest. Fails only if
 * it cannot be read. */
gt_status gt_detached_is_stale(const gt_task *task, const char *path, const gt_hash *digest,
                               bool *stale);

/* Applies the options' trust, and sets the report's `signature_ok` and `signer`. Where there is a
 * sidecar it pins the artifact, which is NULL for a folder. */
gt_status gt_detached_check(const gt_task *task, const char *artifact_path, gt_input *artifact,
                            const gt_bundle_options *options, gt_report *report);

#endif
