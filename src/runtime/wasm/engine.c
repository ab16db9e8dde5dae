/* Sets up Wasmtime, and runs the thread that makes running code look at the clock. */
#include "runtime/wasm/engine.h"

#include "base/io/clock.h"
#include "base/os/thread.h"
#include <time.h>

enum {
    TICK_NANOSECONDS = 10 * GT_NANOSECONDS_PER_MILLI
};

static void wait_one_tick(gt_engine *engine)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += TICK_NANOSECONDS;
    until.tv_sec += until.tv_nsec / GT_NANOSECONDS_PER_SECOND;
    until.tv_nsec %= GT_NANOSECONDS_PER_SECOND;
    pthread_cond_timedwait(&engine->changed, &engine->lock, &until);
}

/* It goes idle only at a tick, so a run of short calls seldom has to wake it. */
static void *tick(void *user)
{
    gt_engine *engine = user;
    pthread_mutex_lock(&engine->lock);
    while (!engine->stopping) {
        if (engine->idle) {
            pthread_cond_wait(&engine->changed, &engine->lock);
            continue;
        }
        wait_one_tick(engine);
        WASMTIME(engine_increment_epoch)(engine->handle);
        engine->idle = engine->calls == 0;
    }
    pthread_mutex_unlock(&engine->lock);
    return NULL;
}

static bool start_ticker(gt_engine *engine)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&engine->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&engine->lock, NULL);
    return gt_thread_start(&engine->ticker, tick, engine) == 0;
}

static wasm_engine_t *configure(const gt_task *task)
{
    wasm_config_t *config = gt_wasmtime.wasm_config_new();
    WASMTIME(config_epoch_interruption_set)(config, true);
    WASMTIME(config_parallel_compilation_set)(config, task->context.threads > 1);
    /* No world is asynchronous, and no native unwinder walks these frames. */
    WASMTIME(config_wasm_component_model_async_set)(config, false);
    WASMTIME(config_concurrency_support_set)(config, false);
    WASMTIME(config_native_unwind_info_set)(config, false);
    return gt_wasmtime.wasm_engine_new_with_config(config);
}

gt_status gt_engine_new(const gt_task *task, gt_engine **engine)
{
    GT_TRY(gt_wasmtime_load(task->error));
    GT_AUTO_FREE gt_engine *made = calloc(1, sizeof *made);
    if (!made)
        return gt_fail_memory(task->error);
    made->handle = configure(task);
    if (!made->handle)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "Wasmtime cannot run on this machine");
    if (!start_ticker(made)) {
        gt_wasmtime.wasm_engine_delete(made->handle);
        return gt_fail(task->error, GT_ERR_MEMORY, "cannot start the thread that times calls");
    }
    *engine = GT_STEAL(made);
    return GT_OK;
}

void gt_engine_free(gt_engine *engine)
{
    if (!engine)
        return;
    pthread_mutex_lock(&engine->lock);
    engine->stopping = true;
    pthread_cond_signal(&engine->changed);
    pthread_mutex_unlock(&engine->lock);
    pthread_join(engine->ticker, NULL);
    pthread_cond_destroy(&engine->changed);
    pthread_mutex_destroy(&engine->lock);
    gt_wasmtime.wasm_engine_delete(engine->handle);
    free(engine);
}

void gt_engine_enter(gt_engine *engine)
{
    pthread_mutex_lock(&engine->lock);
    engine->calls++;
    if (engine->idle)
        pthread_cond_signal(&engine->changed);
    engine->idle = false;
    pthread_mutex_unlock(&engine->lock);
}

void gt_engine_leave(gt_engine *engine)
{
    pthread_mutex_lock(&engine->lock);
    engine->calls--;
    pthread_mutex_unlock(&engine->lock);
}
