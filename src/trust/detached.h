/* A detached signature is the file beside a pack or a bundle: a DSSE envelope around an in-toto
 * statement of its SHA-256. Signers of one statement share an envelope. Where statements differ,
 * the file has one envelope on each line. */
#ifndef GT_TRUST_DETACHED_H
#define GT_TRUST_DETACHED_H

#include "crypto/keys/identity.h"
#include "trust/evidence.h"
#include "value/value.h"

#define GT_DETACHED_SUFFIX ".sig"

typedef struct gt_detached {
    const char *name; /* for messages; NULL if there is no detached signature */
    gt_str text;
} gt_detached;

/* Reads `signature_path`, or if that is NULL the file beside the artifact, if there is one.
 * `artifact_path` is NULL for an artifact that is no named file. */
gt_status gt_detached_find(const gt_task *task, gt_evidence_kind kind, const char *artifact_path,
                           const char *signature_path, gt_detached *found);
/* Says whether the text is the signature of another tool, such as GnuPG or cosign. */
bool gt_detached_is_foreign(gt_str text);

/* Adds the signatures to the evidence, which must have the artifact's SHA-256. One that is
 * malformed or for other content is GT_ERR_UNTRUSTED. */
gt_status gt_detached_gather(const gt_task *task, const gt_detached *detached,
                             gt_evidence *evidence);

/* Says whether the file at `path` is a detached signature of an artifact with another digest. It
 * fails only if the file cannot be read. */
gt_status gt_detached_is_stale(const gt_task *task, const char *path, const gt_hash *digest,
                               bool *stale);

/* Gives the first 16 bytes of the key's SHA-256, in hex, in the task's arena. */
gt_status gt_detached_key_id(const gt_task *task, const gt_public_key *key, const char **id);

/* The functions below make a detached signature. They work on a list of envelopes, which starts as
 * an empty gt_new_list, in the task's arena. */

typedef struct gt_statement {
    gt_evidence_kind kind;
    const char *name; /* of the artifact's file */
    const gt_hash *sha256;
    const char *builder_id; /* NULL for this program */
} gt_statement;

/* Adds the signatures of `detached`, and fails as gt_detached_gather does. */
gt_status gt_envelopes_merge(const gt_task *task, const gt_detached *detached,
                             const gt_hash *sha256, gt_value **envelopes);
/* Makes a list of the identity's signature alone. It signs the statement of the `earlier` ones
 * where it can, and those may be NULL. */
gt_status gt_envelopes_sign(const gt_task *task, const gt_identity *identity,
                            const gt_statement *statement, const gt_value *earlier,
                            gt_value **envelopes);
/* Returns the signatures of both lists. One that both have is kept once, as `later` has it. */
gt_value *gt_envelopes_join(gt_arena *arena, const gt_value *earlier, const gt_value *later);
/* Refuses to write more signatures than a reader takes. */
gt_status gt_envelopes_encode(const gt_task *task, const gt_value *envelopes, gt_str *text);

#endif
