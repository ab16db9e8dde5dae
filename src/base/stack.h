/* Refuses work for which the calling thread has too little stack left. docs/c-api.md states the
 * needs, and tests/base/test_small_stack.py holds the library to them. */
#ifndef GT_BASE_STACK_H
#define GT_BASE_STACK_H

#include "base/error.h"
#include "base/os/thread.h"

enum {
    GT_USUAL_NESTING = 128,                          /* the default of GT_LIMIT_DEPTH */
    GT_STACK_FOR_A_CALL = GT_STACK_SCALE * 80 << 10, /* enough for the usual nesting */
    GT_STACK_FOR_A_LEVEL = GT_STACK_SCALE * 768,     /* for each deeper level */
    GT_STACK_FOR_A_FOLDER = GT_STACK_SCALE * 256,    /* for each folder in a path */
    /* Wasmtime lets a component use 512 KiB, and the host's services run below that. */
    GT_STACK_FOR_WASM = (512 << 10) + 2 * GT_STACK_FOR_A_CALL
};

/* Fails with GT_ERR_MEMORY, saying that `what` needs `bytes`, if fewer are left. A stack that is
 * not the thread's own, such as a coroutine's, has no known end, and passes. */
gt_status gt_stack_require(size_t bytes, const char *what, gt_error *error);
/* Works like gt_stack_require, for work that recurses at each folder in the path. */
gt_status gt_stack_require_for_path(const char *path, gt_error *error);

/* Calls `run` here if `bytes` are left. Otherwise it waits while a thread of ours does, so `run`
 * must not call back to the embedder. */
gt_status gt_stack_run(size_t bytes, void *(*run)(void *), void *argument, gt_error *error);

#endif
