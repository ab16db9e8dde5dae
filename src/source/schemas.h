/* The schemas that several of a source's documents share. */
#ifndef GT_SOURCE_SCHEMAS_H
#define GT_SOURCE_SCHEMAS_H

#include "value/schema/schema.h"

extern const gt_schema gt_schema_of_pack_yaml;
extern const gt_schema gt_schema_of_component_entry;    /* an item of `components` in pack.yaml */
extern const gt_schema gt_schema_of_component_manifest; /* a manifest file */
extern const gt_schema gt_schema_of_secret;
extern const gt_schema gt_schema_of_extension;

/* Loads a document that tools write too, so that unknown keys are to be expected. */
gt_status gt_document_read(const gt_task *task, const char *path, const gt_schema *schema,
                           const gt_value **value);

/* Checks a value that has been checked before or made here, to put it into a shape's order. */
gt_status gt_reshape(const gt_task *task, const char *file, const gt_schema *schema,
                     const gt_value *value, const gt_value **result);

#endif
