/* Running a flow of a loaded pack. Part of libgtpack-runtime.
 *
 * Runs may overlap. Those of one pack, flow and session wait for each other, within a runtime and
 * among all that share a `state_path`; so do those that read and then write one key of the state.
 * Callbacks run on the calling thread, and what they get is valid only until they return. The
 * library's structs may gain fields at their ends. */
#ifndef GTPACK_RUN_H
#define GTPACK_RUN_H

#include <gtpack/runtime.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A node has run. One that called a flow comes after that flow's nodes. */
typedef struct gt_run_event {
    const gt_caller *caller; /* names the pack, the flow and the node */
    uint64_t number;         /* from 1, in the order that the steps began */
    unsigned depth;          /* 0, and one more inside each `flow.call` */
    const char *call;        /* the builtin, or "component.operation" */
    const gt_value *input;   /* its rendered mapping; NULL if it failed before that */
    const gt_value *output;  /* NULL if it failed the flow */
    const char *error;       /* why it failed the flow, or NULL */
    uint64_t nanoseconds;
} gt_run_event;

/* A builtin that needs an outside platform, such as `mcp` or `approval.call`. */
typedef struct gt_platform_call {
    const gt_caller *caller;
    const char *builtin;
    const char *operation; /* optional */
    const gt_value *input; /* the node's rendered mapping */
} gt_platform_call;

typedef struct gt_run_options {
    size_t size;
    const gt_context *context;
    /* NULL: of the flows with nodes that are tagged "default", or else of all with nodes, the one
     * called "main", or else the first. */
    const char *flow_id;
    const char *node_id; /* optional: start here, and resume nothing */
    /* Optional. A run that waits is kept in the runtime's state under its pack, flow and session,
     * and the next run with the same three resumes it. A run that fails leaves that as it was. */
    const char *session_id;
    const gt_value *snapshot; /* optional: resume this, which an earlier result gave */
    const char *provider_id;  /* optional: the provider that delivered the input */
    /* Optional: a map that overrides the pack's `config`. The key "a.b" names `b` inside `a`. */
    const gt_value *config;

    /* Asked before each node. Any status but GT_OK, as a rule GT_ERR_UNTRUSTED, ends the run. */
    gt_status (*allow)(void *user, const gt_caller *caller, gt_error *error);
    /* `*output` must live in `arena`, or outlast the run. It is read as a component's would be, so
     * {ok: false, error: {code, message}} takes an error route. Without this callback such a
     * builtin is GT_ERR_UNSUPPORTED. */
    gt_status (*platform)(void *user, const gt_platform_call *call, gt_arena *arena,
                          const gt_value **output, gt_error *error);
    void (*on_step)(void *user, const gt_run_event *event);
    void *user; /* for the three callbacks, each of which is optional */

    unsigned retries; /* how often to repeat a call whose error says that it is retryable */
    bool restart;     /* start from the entry although the session is waiting */
    char reserved[3];
    const gt_tenancy *tenancy; /* NULL: as the runtime's options say */
    /* Optional, and asked with `user` before each node's call. Unless it gives NULL, the call is
     * not made, and the value is read as a component's output would be. It must outlast the run. */
    const gt_value *(*mock)(void *user, const gt_caller *caller);
} gt_run_options;

typedef struct gt_run_result {
    /* The flow's result; or, if it waits, {status: "pending", reason, resume, response}. */
    const gt_value *output;
    const gt_value *snapshot; /* NULL unless it waits; the same as `resume` in the output */
    const char *flow_id;      /* where it ended or waits */
    const char *node_id;      /* the last that ran; "" if the input named a card, and none ran */
    uint64_t steps;
    bool resumed;
} gt_run_result;

/* Runs a flow until it ends or waits. A NULL `input` stands for null. `*result` is owned by
 * `arena`.
 *
 * Fails with GT_ERR_NOT_FOUND for a pack, flow or node that the caller named; GT_ERR_RUNTIME if a
 * node fails, or its component requires a secret that is missing; GT_ERR_INVALID for a template,
 * graph or snapshot at fault; GT_ERR_LIMIT; GT_ERR_EXISTS if its write would undo another run's;
 * and with what a callback returns. The error names the flow and the node. */
GT_API gt_status gt_runtime_run(gt_runtime *runtime, const char *pack_id, const gt_value *input,
                                const gt_run_options *options, gt_arena *arena,
                                const gt_run_result **result, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
