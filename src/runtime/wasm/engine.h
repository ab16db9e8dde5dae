/* Wasmtime's engines, one for each compiler, and the clock by which they interrupt calls. */
#ifndef GT_RUNTIME_WASM_ENGINE_H
#define GT_RUNTIME_WASM_ENGINE_H

#include "base/task.h"
#include "runtime/wasm/wasmtime.h"

/* Names all that compiled code depends on. Its last part changes with the engine's settings
 * and with what is appended to a component or looked for in it. */
#define GT_ENGINE_TAG "wasmtime-" WASMTIME_VERSION "-3"

typedef enum gt_compiler {
    GT_CRANELIFT,
    GT_CRANELIFT_ON_ONE_CORE, /* makes the same code, and leaves the other cores to calls */
    GT_WINCH,                 /* is five times as quick, and its code is 40% slower */
    GT_COMPILERS
} gt_compiler;

typedef struct gt_engine {
    bool may_use_all_cores;
    pthread_t ticker;
    pthread_mutex_t lock;
    wasm_engine_t *handles[GT_COMPILERS]; /* each is NULL until it is needed */
    pthread_cond_t changed;
    unsigned calls; /* under way */
    bool idle;      /* the ticker waits for a call */
    bool stopping;
} gt_engine;

/* Loads Wasmtime. It compiles on all cores, unless the task has one thread. */
gt_status gt_engine_new(const gt_task *task, gt_engine **engine);
void gt_engine_free(gt_engine *engine);
GT_DEFINE_OWNED(gt_engine, gt_engine_free)

/* Gives Wasmtime's engine for a compiler, and makes it on first use. */
gt_status gt_engine_for(gt_engine *engine, gt_compiler compiler, wasm_engine_t **handle,
                        gt_error *error);

/* Between these, the engine's epoch advances every few milliseconds. */
void gt_engine_enter(gt_engine *engine);
void gt_engine_leave(gt_engine *engine);

#endif
