/* Fills in the placeholders of a catalog's template: {{NAME}} gives the value as it is, and
 * {{NAME|json}} and {{NAME|yaml}} give it as one scalar of that language. */
#ifndef GT_BUILD_WIZARD_RENDER_H
#define GT_BUILD_WIZARD_RENDER_H

#include "base/task.h"
#include "value/value.h"

typedef struct gt_placeholders {
    const gt_task *task;
    const gt_value *values; /* a map from each name to its text */
    uint64_t written;       /* by all calls; it is held to the limit on documents */
    const char
        *unanswered; /* the first name under qa. or edit. that the last call lacked, or NULL */
} gt_placeholders;

/* A placeholder without a value stays as it is. A value is never searched for more of them. */
gt_status gt_placeholders_fill(gt_placeholders *self, gt_str text, gt_str *filled);

#endif
