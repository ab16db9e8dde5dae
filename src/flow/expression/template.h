/* Renders templates, and the mappings that hold them. `roots` is the map where paths start.
 * Results live in the arena of the meter's task, and share parts with what they were made from. */
#ifndef GT_FLOW_EXPRESSION_TEMPLATE_H
#define GT_FLOW_EXPRESSION_TEMPLATE_H

#include "flow/expression/meter.h"

/* Handlebars, with its standard helpers and no escaping. */
gt_status gt_template_render(gt_meter *meter, gt_str source, const gt_value *roots, gt_str *text);

typedef enum gt_mapping_syntax {
    GT_MAPPING_TEMPLATES = 1 << 0, /* text with "{{"; a lone {{path}} keeps its value's type */
    GT_MAPPING_POINTERS = 1 << 1,  /* text that starts with "/" and the name of a root */
    GT_MAPPING_BOTH = GT_MAPPING_TEMPLATES | GT_MAPPING_POINTERS
} gt_mapping_syntax;

/* Renders every text in `mapping`, at any depth. Keys stay as they are. */
gt_status gt_mapping_render(gt_meter *meter, const gt_value *mapping, const gt_value *roots,
                            gt_mapping_syntax syntax, const gt_value **rendered);

/* Whether `text` is one {{path}} and nothing else. If so, `*path` is that path. */
bool gt_is_lone_path(gt_str text, gt_str *path);

/* Fails as gt_mapping_render would if `text` is a template that cannot be parsed. */
gt_status gt_mapping_check_text(gt_meter *meter, gt_str text);

#endif
