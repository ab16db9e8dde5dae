/* The parts of a schema check that look at one value alone. */
#ifndef GT_VALUE_SCHEMA_SCHEMA_SCALAR_H
#define GT_VALUE_SCHEMA_SCHEMA_SCALAR_H

#include "value/schema/schema.h"

/* Checks `*value` against a schema of text, a boolean or a number, and may replace it. */
gt_status gt_schema_check_scalar(const gt_place *place, const gt_schema *schema,
                                 const gt_value **value);

/* A field's default, not yet checked; a null for a list, a map or a record. */
gt_value *gt_schema_default(gt_arena *arena, const gt_field *field);

/* GT_ERR_INVALID as "<path>: expected a list, found a map". */
gt_status gt_schema_mismatch(const gt_place *place, const gt_schema *schema, const gt_value *value);

#endif
