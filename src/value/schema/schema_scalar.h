/* Holds the parts of a schema check that look at one value alone. */
#ifndef GT_VALUE_SCHEMA_SCHEMA_SCALAR_H
#define GT_VALUE_SCHEMA_SCHEMA_SCALAR_H

#include "value/schema/schema.h"

/* Checks `*value` against a schema of text, a boolean or a number, and may replace it. */
gt_status gt_schema_check_scalar(const gt_place *place, const gt_schema *schema,
                                 const gt_value **value);

/* Returns a field's default, not yet checked. For a list, a map or a record, that is a null. */
gt_value *gt_schema_default(gt_arena *arena, const gt_field *field);

/* Fails with GT_ERR_INVALID and a message such as "<path>: expected a list, found a map". */
gt_status gt_schema_mismatch(const gt_place *place, const gt_schema *schema, const gt_value *value);

#endif
