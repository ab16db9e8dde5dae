/* What a component's `describe` function returns, and the hashes that the lock keeps of it. */
#ifndef GT_SOURCE_RESOLVE_DESCRIPTION_H
#define GT_SOURCE_RESOLVE_DESCRIPTION_H

#include "base/task.h"
#include "value/value.h"

#define GT_DESCRIPTION_ENDING ".describe.cbor"

typedef struct gt_description {
    const char *id, *version, *role;
    const char *hash;           /* SHA-256, in hex */
    const gt_value *operations; /* list of {operation_id, schema_hash}, by id */
} gt_description;

/* Hashes are of the normalised form, so they do not depend on how `cbor` was encoded. */
gt_status gt_description_read(const gt_task *task, gt_str cbor, const char *file,
                              gt_description *description);

#endif
