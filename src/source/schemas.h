/* The schemas of a source's documents. */
#ifndef GT_SOURCE_SCHEMAS_H
#define GT_SOURCE_SCHEMAS_H

#include "value/schema/schema.h"

extern const gt_schema gt_schema_of_pack_yaml;
extern const gt_schema gt_schema_of_pack_toml;
extern const gt_schema gt_schema_of_kind;
extern const gt_schema gt_schema_of_component_entry;    /* an item of `components` in pack.yaml */
extern const gt_schema gt_schema_of_component_manifest; /* a component's manifest file */
extern const gt_schema gt_schema_of_secrets;            /* a list of secret requirements */

/* Loads and checks a document that other tools write too, so unknown keys are to be expected. */
gt_status gt_document_read(const gt_task *task, const char *path, const gt_schema *schema,
                           const gt_value **value);

/* Gives a value the schema's defaults and its order of keys, and drops unknown keys silently. */
gt_status gt_reshape(const gt_task *task, const char *file, const gt_schema *schema,
                     const gt_value *value, const gt_value **result);

#endif
