/* One YAML document as a run of events. */
#ifndef GT_VALUE_YAML_YAML_EVENTS_H
#define GT_VALUE_YAML_YAML_EVENTS_H

#include <yaml.h>

#include "base/task.h"
#include "value/value.h"

typedef enum gt_yaml_kind {
    GT_YAML_SCALAR,
    GT_YAML_ALIAS,
    GT_YAML_LIST,
    GT_YAML_MAP,
    GT_YAML_END /* of a list, a map or the input */
} gt_yaml_kind;

/* Starts as {0}. */
typedef struct gt_yaml_events {
    /* The current event, until the next. */
    gt_yaml_kind kind;
    unsigned line;
    const char *anchor, *tag; /* may be NULL; an alias has its name in `anchor` */
    gt_str text;              /* of a scalar; ends in NUL */
    bool plain;               /* a scalar that is neither quoted nor a block */

    const gt_task *task;
    const char *file;
    gt_str input;
    bool has_document;
    yaml_parser_t parser;
    yaml_event_t event;
} gt_yaml_events;

gt_status gt_yaml_events_open(const gt_task *task, gt_str text, const char *file,
                              gt_yaml_events *events);
void gt_yaml_events_release(gt_yaml_events *events);

/* Moves to the next event. A second document is GT_ERR_INVALID. */
gt_status gt_yaml_next(gt_yaml_events *events);

/* The current scalar, or the list or map that starts here, still empty. Holds it to its tag. */
gt_status gt_yaml_value(const gt_yaml_events *events, gt_value **value);

#endif
