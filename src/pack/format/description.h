/* What a component's `describe` function returns, and the hashes that the lock keeps of it. */
#ifndef GT_PACK_FORMAT_DESCRIPTION_H
#define GT_PACK_FORMAT_DESCRIPTION_H

#include "base/task.h"
#include "value/value.h"

#define GT_DESCRIPTION_ENDING ".describe.cbor"

typedef struct gt_description {
    const char *id, *version, *role;
    const char *hash;           /* SHA-256, in hex */
    const gt_value *operations; /* a list of {operation_id, schema_hash}, sorted by id */
    const gt_value *document;   /* the whole description, normalised */
} gt_description;

/* Decodes a description. It is normalised before it is hashed, so the hashes do not depend on how
 * `cbor` was encoded. */
gt_status gt_description_read(const gt_task *task, gt_str cbor, const char *file,
                              gt_description *description);

/* Whether `hash` is the description's, now or as older tools made it, without `outcomes`. */
gt_status gt_description_has_hash(const gt_task *task, const gt_description *description,
                                  const char *hash, bool *matches);

#endif
