/* Holds the JSON Schemas under schemas/, and the first lines that point an editor at them. A new
 * source gets its own copies, so the lines work on any machine and need no network. */
#ifndef GT_VALUE_SCHEMA_EDITOR_H
#define GT_VALUE_SCHEMA_EDITOR_H

#include "base/str.h"

typedef struct gt_editor_schema {
    const char *name; /* the path of its copy, from the root of the source */
    const char *line; /* with its line end */
    gt_str json;
} gt_editor_schema;

extern const gt_editor_schema gt_editor_pack_yaml, gt_editor_pack_toml, gt_editor_flow,
    gt_editor_test, gt_editor_bundle_yaml;

/* Returns `text` without its first line, if that is the line which points at the schema. */
gt_str gt_editor_line_drop(const gt_editor_schema *schema, gt_str text);

#endif
