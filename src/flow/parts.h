/* The parts of the flow compiler. Each reports its errors at a place in the document. */
#ifndef GT_FLOW_PARTS_H
#define GT_FLOW_PARTS_H

#include "base/findings.h"
#include "flow/flow.h"
#include "value/schema/schema.h"

typedef struct gt_flow_compiler {
    gt_arena *arena;
    const gt_value *nodes; /* as written */
    bool legacy;           /* schema_version 1: a node's key is its component id */
    bool strict;           /* names and keys are checked, and unknown ones refused */
    bool *broken;          /* set by an error that the task goes on from */
    /* Most nodes hold these values, so they are made once and shared. */
    const gt_value *no_output, *no_telemetry, *end, *yes, *no, *exec;
} gt_flow_compiler;

/* schemas/flow.schema.json must agree with these schemas and with a node's reserved keys. */
extern const gt_schema gt_schema_of_flow, gt_schema_of_route, gt_schema_of_slot,
    gt_schema_of_telemetry;
/* Returns NULL for a number past the last key. */
const char *gt_flow_reserved_key(size_t number);

/* Compiles one member of `nodes`. `*compiled` is its node in the graph. */
gt_status gt_flow_compile_node(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_member *source, gt_flow_node *node,
                               const gt_value **compiled);

/* Compiles a node's `routing`. `source` is NULL if the node has none. */
gt_status gt_flow_compile_routing(const gt_flow_compiler *compiler, const gt_place *place,
                                  const gt_value *source, const gt_value **routing);

/* Fails unless `name` is the name of a node, and then suggests the nearest one. */
gt_status gt_flow_check_target(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_value *name);

/* Checks a flow's `slot_schema`. */
gt_status gt_flow_check_slots(const gt_flow_compiler *compiler, const gt_place *place,
                              const gt_value *slots);

#endif
