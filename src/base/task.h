/* A task is one public call under way: its settings, its arena and the place for its error. */
#ifndef GT_BASE_TASK_H
#define GT_BASE_TASK_H

#include "base/arena.h"
#include "base/options.h"

enum {
    /* Trees are walked by recursion, so no setting lifts the depth limit past this. */
    GT_DEEPEST_NESTING = 1000
};

typedef struct gt_task {
    gt_context context; /* with the defaults filled in */
    gt_arena *arena;
    gt_error *error; /* may be NULL */
    bool keep_going; /* after an error in the input, where it can: see base/findings.h */
} gt_task;

/* Starts a public call. `context` may be NULL, and is refused if it sets what this library does not
 * know. The task borrows the arena, and holds it and `error` even after a failure. */
gt_status gt_task_begin(gt_task *task, const gt_context *context, gt_arena *arena, gt_error *error);

/* Fails unless the stack has room for documents as deep as the task allows. gt_task_begin asks;
 * so must work that has gone far down the stack since. */
gt_status gt_task_check_stack(const gt_task *task);

/* A task with the default settings, for work that has no context. */
gt_task gt_task_default(gt_arena *arena, gt_error *error);

/* The status with which a public call ends. If the arena ran out, that is the true cause of
 * whatever followed, and no success. */
gt_status gt_task_end(const gt_task *task, gt_status status);

/* GT_ERR_LIMIT, naming the limit and its flag, if `amount` is past it. `file` may be NULL. */
gt_status gt_limit_check(const gt_task *task, gt_limit limit, uint64_t amount, const char *file);

/* For `unpacked` bytes that take `stored` bytes on disk: the ratio, and that with the total size.
 */
gt_status gt_limit_check_ratio(const gt_task *task, uint64_t unpacked, uint64_t stored,
                               const char *file);
gt_status gt_limit_check_unpacked(const gt_task *task, uint64_t unpacked, uint64_t stored,
                                  const char *file);

/* What an open object may keep of a task's context: its settings, without its callbacks. */
gt_context gt_context_settings(const gt_context *context);
/* A context like `*caller`, whose diagnostics go to `diagnose` instead. That gets `caller` as its
 * `user`, so the struct that starts with it is at hand. */
gt_context gt_context_intercept(gt_context *caller,
                                void (*diagnose)(void *user, const gt_diagnostic *diagnostic));
/* Gives the diagnostic to the context's callback, if it has one. */
void gt_context_diagnose(const gt_context *context, const gt_diagnostic *diagnostic);
/* With its text in the arena. */
gt_diagnostic gt_diagnostic_copy(gt_arena *arena, const gt_diagnostic *diagnostic);

void gt_diagnose(const gt_task *task, const gt_diagnostic *diagnostic);
/* `code` is stable, such as "SOURCE_UNKNOWN_FIELD"; `file` may be NULL and `line` 0. */
void gt_warn(const gt_task *task, const char *code, const char *file, unsigned line,
             const char *format, ...) GT_PRINTF(5);

/* Reports progress, and fails with GT_ERR_CANCELLED if the caller asks. Calling thread only. */
gt_status gt_progress(const gt_task *task, const char *stage, uint64_t done, uint64_t total);
gt_status gt_check_cancelled(const gt_task *task);

#endif
