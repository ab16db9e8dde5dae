/* Sets up Wasmtime, and runs the thread that makes running code look at the clock. */
#include "runtime/wasm/engine.h"

#include "base/io/clock.h"
#include "base/os/thread.h"
#include <time.h>

enum {
    TICK_NANOSECONDS = 10 * GT_NANOSECONDS_PER_MILLI
};

/* Winch is younger on other processors, and we have not tested it there. */
#ifdef __x86_64__
#define WINCH_IS_TRUSTED true
#else
#define WINCH_IS_TRUSTED false
#endif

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
        for (gt_compiler compiler = 0; compiler < GT_COMPILERS; compiler++)
            if (engine->handles[compiler])
                WASMTIME(engine_increment_epoch)(engine->handles[compiler]);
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

static wasm_engine_t *configure(const gt_engine *engine, gt_compiler compiler)
{
    if (compiler == GT_WINCH && !WINCH_IS_TRUSTED)
        return NULL;
    wasm_config_t *config = gt_wasmtime.wasm_config_new();
    if (compiler == GT_WINCH)
        WASMTIME(config_strategy_set)(config, WASMTIME_STRATEGY_WINCH);
    WASMTIME(config_epoch_interruption_set)(config, true);
    const bool is_parallel = engine->may_use_all_cores && compiler != GT_CRANELIFT_ON_ONE_CORE;
    WASMTIME(config_parallel_compilation_set)(config, is_parallel);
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
    made->may_use_all_cores = task->context.threads > 1;
    if (!start_ticker(made))
        return gt_fail(task->error, GT_ERR_MEMORY, "cannot start the thread that times calls");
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
    for (gt_compiler compiler = 0; compiler < GT_COMPILERS; compiler++)
        if (engine->handles[compiler])
            gt_wasmtime.wasm_engine_delete(engine->handles[compiler]);
    free(engine);
}

gt_status gt_engine_for(gt_engine *engine, gt_compiler compiler, wasm_engine_t **handle,
                        gt_error *error)
{
    pthread_mutex_lock(&engine->lock);
    if (!engine->handles[compiler])
        engine->handles[compiler] = configure(engine, compiler);
    *handle = engine->handles[compiler];
    pthread_mutex_unlock(&engine->lock);
    return *handle ? GT_OK
                   : gt_fail(error, GT_ERR_UNSUPPORTED, "Wasmtime cannot run on this machine");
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
