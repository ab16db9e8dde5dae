/* A Wasmtime engine, and the clock by which it interrupts calls. */
#ifndef GT_RUNTIME_WASM_ENGINE_H
#define GT_RUNTIME_WASM_ENGINE_H

#include "base/task.h"
#include "runtime/wasm/wasmtime.h"

/* Names all that compiled code depends on. Its last part changes with the engine's settings
 * and with what is appended to a component. */
#define GT_ENGINE_TAG "wasmtime-" WASMTIME_VERSION "-3"

typedef struct gt_engine {
    wasm_engine_t *handle;
    pthread_t ticker;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    unsigned calls; /* under way */
    bool idle;      /* the ticker waits for a call */
    bool stopping;
} gt_engine;

/* Loads Wasmtime. It compiles on all cores, unless the task has one thread. */
gt_status gt_engine_new(const gt_task *task, gt_engine **engine);
void gt_engine_free(gt_engine *engine);
GT_DEFINE_OWNED(gt_engine, gt_engine_free)

/* Between these, the engine's epoch advances every few milliseconds. */
void gt_engine_enter(gt_engine *engine);
void gt_engine_leave(gt_engine *engine);

#endif
