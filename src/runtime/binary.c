/* Compiles a binary once for all threads, and later swaps its program for a faster one. */
#include "runtime/binary.h"

#include "base/pool.h"
#include "base/stack.h"
#include "runtime/services/services.h"
#include "runtime/wasi/wasi.h"

void gt_binary_release(gt_binary *binary)
{
    gt_program_release(binary->program);
    free(binary->fault);
    pthread_mutex_destroy(&binary->lock);
}

static gt_status read_bytes(const gt_task *task, const void *user, gt_str *bytes)
{
    const gt_binary *binary = user;
    *bytes = binary->bytes;
    if (!binary->entry)
        return GT_OK;
    const void *data;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, binary->entry->size, NULL));
    GT_TRY(gt_pack_read(binary->pack, binary->entry, task->arena, &data, task->error));
    *bytes = (gt_str){data, binary->entry->size};
    return GT_OK;
}

static gt_code_source source_of(const gt_binary *binary, gt_compiler compiler)
{
    return (gt_code_source){binary->digest, read_bytes, binary, compiler};
}

static gt_status name_failure(const gt_task *task, const gt_binary *binary, gt_status status)
{
    if (status != GT_OK)
        gt_error_prefix(task->error, "component \"%s\"", binary->id);
    return status;
}

gt_status gt_binary_skim(const gt_task *task, const gt_binary *binary, gt_traits *traits)
{
    const gt_code_source source = source_of(binary, binary->compiler);
    return name_failure(task, binary,
                        gt_code_skim(task, binary->cache, &source, gt_services_imports, traits));
}

static gt_status compile(const gt_task *task, const gt_binary *binary, gt_compiler compiler,
                         gt_program **program)
{
    const gt_code_source source = source_of(binary, compiler);
    gt_code *code = NULL;
    GT_TRY(name_failure(task, binary,
                        gt_code_load(task, binary->engine, binary->cache, &source,
                                     (gt_offer){gt_services_imports, gt_wasi_methods}, &code)));
    return gt_program_of(code, program, task->error);
}

/* The caller holds the lock. */
static gt_status compile_once(const gt_task *task, gt_binary *binary)
{
    if (binary->program)
        return GT_OK;
    if (binary->fault) {
        if (task->error)
            *task->error = *binary->fault;
        return GT_ERR_INVALID;
    }
    const gt_status status = compile(task, binary, binary->compiler, &binary->program);
    if (status == GT_ERR_INVALID && task->error && (binary->fault = malloc(sizeof(gt_error))))
        *binary->fault = *task->error;
    return status;
}

static gt_status share_program(const gt_task *task, gt_binary *binary, gt_program **program)
{
    pthread_mutex_lock(&binary->lock);
    const gt_status status = compile_once(task, binary);
    *program = gt_program_retain(binary->program);
    pthread_mutex_unlock(&binary->lock);
    return status;
}

gt_status gt_fail_as_load(const char *pack_path, gt_status status, gt_error *error)
{
    if (status != GT_OK) {
        gt_error_prefix(error, "step %d (components)", GT_LOAD_COMPONENTS);
        gt_error_locate(error, pack_path, 0);
    }
    return status;
}

gt_status gt_binary_program(const gt_task *task, gt_binary *binary, gt_program **program)
{
    return gt_fail_as_load(binary->pack_path, share_program(task, binary, program), task->error);
}

static gt_status compile_job(gt_worker *worker, size_t job, void *shared)
{
    gt_binary *const *const *binaries = shared;
    GT_OWNED(gt_program) program = NULL;
    GT_TRY(share_program(&worker->task, (*binaries)[job], &program));
    return gt_worker_advance(worker, 0);
}

gt_status gt_binaries_compile(const gt_task *task, gt_binary *const *binaries, size_t count)
{
    /* Any of the components may fall to this thread, so the outcome must not depend on which. */
    GT_TRY(gt_stack_require(GT_STACK_FOR_WASM, "loading a component", task->error));
    return gt_run_parallel(task, &(gt_work){count, compile_job, (void *)&binaries});
}

static bool is_final(gt_binary *binary)
{
    pthread_mutex_lock(&binary->lock);
    const bool answer = binary->program && !binary->program->code->is_quick;
    pthread_mutex_unlock(&binary->lock);
    return answer;
}

gt_status gt_binary_optimize(const gt_task *task, gt_binary *binary)
{
    if (is_final(binary))
        return GT_OK;
    gt_program *better = NULL;
    GT_TRY(compile(task, binary, GT_CRANELIFT_ON_ONE_CORE, &better));
    pthread_mutex_lock(&binary->lock);
    gt_program *old = binary->program;
    binary->program = better;
    pthread_mutex_unlock(&binary->lock);
    gt_program_release(old);
    return GT_OK;
}
