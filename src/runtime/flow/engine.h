/* The parts of the flow engine. A run has a frame for its flow and for each sub-flow under way,
 * and a frame takes one step at a time. */
#ifndef GT_RUNTIME_FLOW_ENGINE_H
#define GT_RUNTIME_FLOW_ENGINE_H

#include <gtpack/run.h>

#include "flow/graph.h"
#include "runtime/flow/memory.h"
#include "runtime/flow/timer.h"
#include "runtime/runtime.h"

typedef struct gt_run {
    gt_runtime *runtime;
    gt_loaded_pack *pack;
    gt_run_options options;
    const gt_value *config;
    uint64_t steps;
    gt_timer timer;
    gt_grant grant;
    gt_state_use state;
    bool has_read_session;
    gt_hash session_version;
} gt_run;

static inline void gt_run_release(gt_run *run)
{
    gt_state_use_release(&run->state);
    gt_grant_release(&run->grant);
}

typedef enum gt_wait {
    GT_WAIT_NONE,
    GT_WAIT_NEXT,  /* `session.wait`: the run goes on at the next node */
    GT_WAIT_SUBMIT /* no route applied: the same node runs again, with the answer */
} gt_wait;

/* Declare it `GT_AUTO(gt_frame)`. */
typedef struct gt_frame {
    gt_run *run;
    unsigned depth;
    const gt_graph *graph;
    const gt_node *node; /* the node that runs next; NULL once the flow has ended */
    const gt_node *last; /* the node that ran last */
    gt_memory memory;
    bool answering; /* `node` is run again after GT_WAIT_SUBMIT */
    gt_wait wait;
    const gt_value *reason; /* why the flow waits; it lives in `memory` */
} gt_frame;

static inline void gt_frame_release(gt_frame *frame)
{
    gt_memory_release(&frame->memory);
}

typedef enum gt_sequel {
    GT_SEQUEL_ROUTE,
    GT_SEQUEL_END,
    GT_SEQUEL_JUMP
} gt_sequel;

typedef struct gt_step {
    gt_frame *frame;
    const gt_node *node;
    gt_task task; /* Its arena lasts for this step. */
    gt_meter meter;
    gt_caller caller;
    const char *call; /* what the trace shows as called */
    const gt_value *roots;
    const gt_value *input; /* the rendered mapping */
    const gt_value *output;
    const gt_value *fault; /* the `error` of an output that is a failure */
    bool emits;
    gt_sequel sequel;
    const gt_value *jump; /* {flow, node?, max_redirects?}; the output is its input */
    /* This is gt_frame_run, with which `flow.call` runs another flow from within a step. */
    gt_status (*run_frame)(const gt_task *task, gt_frame *frame);
} gt_step;

/* Returns the step's roots with `name` set as well. */
static inline gt_value *gt_step_roots_with(gt_step *step, const char *name, const gt_value *value)
{
    gt_value *roots = gt_value_clone(step->task.arena, step->roots);
    gt_put(roots, name, value);
    return roots;
}

/* frame.c */

/* A NULL id asks for the pack's default flow. Fails with GT_ERR_NOT_FOUND, listing the flows. */
gt_status gt_run_find_flow(const gt_task *task, const gt_run *run, const char *id,
                           const gt_graph **graph);
/* Goes to a node, or to the flow's entry if that is NULL, and declares the flow's variables. */
gt_status gt_frame_enter(const gt_task *task, gt_frame *frame, const gt_graph *graph,
                         const char *node);
gt_caller gt_run_caller(const gt_run *run, const gt_graph *graph, const gt_node *node);

/* step.c */

/* Takes steps until the flow ends or waits. */
gt_status gt_frame_run(const gt_task *task, gt_frame *frame);

/* builtins.c, component.c: each renders the step's input and sets its output. */

gt_status gt_step_builtin(gt_step *step);
gt_status gt_step_component(gt_step *step);
gt_status gt_step_provider(gt_step *step);
/* Takes what a component or the platform gave: a failure, a control message or plain output. */
gt_status gt_step_accept(gt_step *step, const gt_value *output);

/* routing.c */

/* Whether one of the node's routes asks about a failure. */
bool gt_has_error_route(const gt_node *node);
/* `*next` is NULL if the flow ends here or, as `*waits` tells, waits for an answer. */
gt_status gt_step_route(gt_step *step, const char **next, bool *waits);

/* snapshot.c */

/* Waits for any other run of the session, so that no wait is answered twice. */
gt_status gt_session_claim(const gt_task *task, const gt_run *run, const gt_graph *graph,
                           gt_state_claim *claim);

/* `*snapshot` is NULL unless the session waits in the flow that started as `graph`. */
gt_status gt_session_read(const gt_task *task, gt_run *run, const gt_graph *graph,
                          const gt_value **snapshot);
/* Stores the session's snapshot. A NULL snapshot ends the wait. */
gt_status gt_session_write(const gt_task *task, const gt_run *run, const gt_graph *graph,
                           const gt_value *snapshot);
gt_status gt_snapshot_take(const gt_task *task, const gt_frame *frame, const gt_value **snapshot);
gt_status gt_snapshot_resume(const gt_task *task, gt_frame *frame, const gt_value *snapshot,
                             const gt_value *input);

#endif
