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
    bool keep_going; /* go on after errors in the input; see base/findings.h */
} gt_task;

/* Starts a public call. `context` may be NULL, and is refused if it sets what this library does not
 * know. The task borrows the arena, and holds it and `error` even after a failure. */
gt_status gt_task_begin(gt_task *task, const gt_context *context, gt_arena *arena, gt_error *error);

/* Fails unless the stack has room for documents as deep as the task allows. gt_task_begin checks
 * this, and work that has used much stack since then must check again. */
gt_status gt_task_check_stack(const gt_task *task);

/* Returns a task with the default settings, for work that has no context. */
gt_task gt_task_default(gt_arena *arena, gt_error *error);

/* Returns the status with which a public call ends. If the arena ran out of memory, the call fails
 * with that cause, whatever `status` is. */
gt_status gt_task_end(const gt_task *task, gt_status status);

/* Fails with GT_ERR_LIMIT if `amount` is past the limit, and names the limit and its flag. `file`
 * may be NULL. */
gt_status gt_limit_check(const gt_task *task, gt_limit limit, uint64_t amount, const char *file);

/* These check `unpacked` bytes that take `stored` bytes on disk. The first checks their ratio, and
 * the second also checks the total size. */
gt_status gt_limit_check_ratio(const gt_task *task, uint64_t unpacked, uint64_t stored,
                               const char *file);
gt_status gt_limit_check_unpacked(const gt_task *task, uint64_t unpacked, uint64_t stored,
                                  const char *file);

/* Returns the settings of a context without its callbacks, which is all that an open object may
 * keep. */
gt_context gt_context_settings(const gt_context *context);
/* Returns a context like `*caller` whose diagnostics go to `diagnose`. That function gets `caller`
 * as its `user`, so it can reach a struct that starts with `*caller`. */
gt_context gt_context_intercept(gt_context *caller,
                                void (*diagnose)(void *user, const gt_diagnostic *diagnostic));
/* Gives the diagnostic to the context's callback, if it has one. */
void gt_context_diagnose(const gt_context *context, const gt_diagnostic *diagnostic);
/* Copies a diagnostic, and its text, into the arena. Its `data` is shared. */
gt_diagnostic gt_diagnostic_copy(gt_arena *arena, const gt_diagnostic *diagnostic);

void gt_diagnose(const gt_task *task, const gt_diagnostic *diagnostic);
/* Reports a warning under a stable `code`, such as "SOURCE_UNKNOWN_FIELD". `file` may be NULL, and
 * `line` may be 0. */
void gt_warn(const gt_task *task, const char *code, const char *file, unsigned line,
             const char *format, ...) GT_PRINTF(5);

/* Reports progress, and fails with GT_ERR_CANCELLED if the caller has cancelled. Only the thread
 * that made the public call may use it. */
gt_status gt_progress(const gt_task *task, const char *stage, uint64_t done, uint64_t total);
gt_status gt_check_cancelled(const gt_task *task);

#endif
