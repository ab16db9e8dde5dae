/* Reads one YAML document as a run of events. */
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
    GT_YAML_END /* ends a list, a map or the input */
} gt_yaml_kind;

/* A reader starts as {0}. */
typedef struct gt_yaml_events {
    /* These describe the current event, and last until the next one. */
    gt_yaml_kind kind;
    unsigned line;
    const char *anchor, *tag; /* may be NULL; an alias has its name in `anchor` */
    gt_str text;              /* a scalar's text, which ends in NUL */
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

/* Makes a value of the current scalar, or an empty one of the list or map that starts here. The
 * value must fit its tag. */
gt_status gt_yaml_value(const gt_yaml_events *events, gt_value **value);

#endif
