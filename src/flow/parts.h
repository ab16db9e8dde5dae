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
    /* What most nodes have, made once. */
    const gt_value *no_output, *no_telemetry, *end, *yes, *no, *exec;
} gt_flow_compiler;

/* What schemas/flow.schema.json must agree with. The keys of a node end in NULL. */
extern const gt_schema gt_schema_of_flow, gt_schema_of_route, gt_schema_of_slot,
    gt_schema_of_telemetry;
const char *gt_flow_reserved_key(size_t number);

/* Compiles one member of `nodes`. `*compiled` is its node in the graph. */
gt_status gt_flow_compile_node(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_member *source, gt_flow_node *node,
                               const gt_value **compiled);

/* `source` is a node's `routing`, or NULL. */
gt_status gt_flow_compile_routing(const gt_flow_compiler *compiler, const gt_place *place,
                                  const gt_value *source, const gt_value **routing);

/* Fails, suggesting the nearest node, unless the text `name` is a node's. */
gt_status gt_flow_check_target(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_value *name);

/* Checks a flow's `slot_schema`. */
gt_status gt_flow_check_slots(const gt_flow_compiler *compiler, const gt_place *place,
                              const gt_value *slots);

#endif
