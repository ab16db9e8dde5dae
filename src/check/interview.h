/* Asking a component about itself, through the callback that runs it. Its exports are read first,
 * so no Wasm engine starts for a component that could not answer. */
#ifndef GT_CHECK_INTERVIEW_H
#define GT_CHECK_INTERVIEW_H

#include <gtpack/call.h>

#include "base/findings.h"
#include "pack/format/description.h"
#include "pack/format/wasm.h"

/* Who runs components. */
typedef struct gt_runner {
    gt_call_component call; /* NULL if nobody does */
    void *user;
    const gt_context *context; /* the caller's own, so that a component's log is no finding */
} gt_runner;

typedef struct gt_interview {
    const gt_task *task;
    gt_runner runner;
    gt_str wasm;
    gt_wasm_info info;
} gt_interview;

/* The interview borrows the task and the Wasm, and needs no release. */
gt_status gt_interview_begin(gt_interview *interview, const gt_task *task, gt_runner runner,
                             gt_str wasm);

/* `arguments` is a list, or NULL. The result lives in the task's arena. */
gt_status gt_interview_call(const gt_interview *interview, const char *interface,
                            const char *function, const gt_value *arguments,
                            const gt_value **result);
/* The same for a function that returns bytes. */
gt_status gt_interview_call_for_bytes(const gt_interview *interview, const char *interface,
                                      const char *function, const gt_value *arguments,
                                      gt_str *bytes);

/* Gives the CBOR that `describe` returns. */
gt_status gt_interview_describe(const gt_interview *interview, gt_str *cbor);

#endif
