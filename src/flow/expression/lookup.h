/* Finding a value by a path (`node.ask["first name"][0]`) or a JSON pointer (`/node/ask/0`). */
#ifndef GT_FLOW_EXPRESSION_LOOKUP_H
#define GT_FLOW_EXPRESSION_LOOKUP_H

#include "value/value.h"

typedef enum gt_lookup_rule {
    GT_LOOKUP_STRICT,    /* only `[0]` indexes a list */
    GT_LOOKUP_HANDLEBARS /* `.0` does too, and `/` may stand for `.` */
} gt_lookup_rule;

/* The length of the path with which `text` starts; 0 if there is none. */
size_t gt_lookup_length(gt_str text, gt_lookup_rule rule);

/* Takes the first key off a path. False if none is left. */
bool gt_lookup_take(gt_str *path, gt_str *key);

/* Follows a path. NULL if it leads nowhere; `value` itself if it is empty. */
const gt_value *gt_lookup(const gt_value *value, gt_str path, gt_lookup_rule rule);

/* A map's member, or a list's item if the key is a number. */
const gt_value *gt_lookup_child(const gt_value *value, gt_str key);

/* Follows an RFC 6901 pointer, which starts with "/". */
const gt_value *gt_lookup_pointer(gt_arena *arena, const gt_value *value, gt_str pointer);

/* What a scalar reads as; a number's text goes in the arena. False for anything else. */
bool gt_scalar_text(gt_arena *arena, const gt_value *value, gt_str *text);

/* Reads a decimal number that is all of `text`, the same in every locale. */
bool gt_text_number(gt_str text, double *number);

#endif
