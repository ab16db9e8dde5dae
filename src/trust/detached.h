/* A detached signature is the file beside a bundle: a DSSE envelope around an in-toto statement of
 * the bundle's SHA-256. */
#ifndef GT_TRUST_DETACHED_H
#define GT_TRUST_DETACHED_H

#include "archive/entry/input.h"
#include "crypto/hash.h"
#include "crypto/keys/identity.h"
#include "trust/evidence.h"

#define GT_DETACHED_SUFFIX ".sig"

/* Gives the first 16 bytes of the key's SHA-256, in hex, in the task's arena. */
gt_status gt_detached_key_id(const gt_task *task, const gt_public_key *key, const char **id);

/* Makes the detached signature for an artifact of this file name and digest, in the task's arena.
 */
gt_status gt_detached_encode(const gt_task *task, const gt_identity *identity, const char *name,
                             const gt_hash *digest, const char *builder_id, gt_str *text);

/* Says whether the file at `path` is a detached signature of an artifact with another digest. It
 * fails only if the file cannot be read. */
gt_status gt_detached_is_stale(const gt_task *task, const char *path, const gt_hash *digest,
                               bool *stale);

/* Gathers the signatures in `signature_path`, or if that is NULL in the file beside the artifact.
 * If there are any, it pins `artifact`, so that later reads give the bytes that they cover.
 * `artifact` is NULL for a folder, and `artifact_path` for an artifact that is no named file. */
gt_status gt_detached_gather(const gt_task *task, const char *artifact_path, gt_input *artifact,
                             const char *signature_path, gt_evidence *evidence);

#endif
