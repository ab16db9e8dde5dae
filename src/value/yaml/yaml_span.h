/* Finds where each node of a YAML document stands in its text. */
#ifndef GT_VALUE_YAML_YAML_SPAN_H
#define GT_VALUE_YAML_YAML_SPAN_H

#include "value/yaml/yaml_events.h"

typedef struct gt_yaml_span {
    gt_yaml_kind kind;
    bool in_brackets;  /* a list or map in flow style */
    size_t start, end; /* in bytes; a block ends where its last child does */
    const char *key;   /* NULL unless the node is in a map */
    size_t key_end;
    struct gt_yaml_span *first, *next;
} gt_yaml_span;

/* `text` has passed gt_yaml_parse, which bounds its depth. The tree lives in the task's arena. */
gt_status gt_yaml_spans(const gt_task *task, gt_str text, gt_yaml_span **root);

#endif
