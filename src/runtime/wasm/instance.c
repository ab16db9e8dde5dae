/* One instance's short life, under the guards: a store, a call, the imports that it calls back. */
#include <inttypes.h>

#include "base/io/clock.h"
#include "base/stack.h"
#include "runtime/wasm/capture.h"
#include "runtime/wasm/code.h"
#include "runtime/wasm/twin.h"

enum {
    MOST_MEMORIES = 16,
    MOST_INSTANCES = 1000,
    MOST_TABLES = 64,
    MOST_TABLE_ELEMENTS = 1 << 17,

    LAST_WORDS_SIZE = 256
};

typedef struct instance {
    const gt_task *task;
    const gt_code *code;
    gt_sandbox *sandbox;
    wasmtime_store_t *store;
    wasmtime_context_t *context;
    wasmtime_component_instance_t handle;
    gt_capture *capture;
    gt_status stopped; /* why the host has stopped it; the task's error has the rest */
    bool needs_more_memories;
} instance;

static void instance_release(instance *self)
{
    if (!self->store)
        return;
    WASMTIME(store_delete)(self->store);
    gt_engine_leave(self->code->engine);
    gt_resources_release(&self->sandbox->resources);
    gt_capture_drain(self->capture, self->sandbox->output);
    gt_capture_drop(self->capture);
}

static wasmtime_error_t *stop_unless_ok(instance *self, gt_status status)
{
    self->stopped = status;
    return status == GT_OK ? NULL : WASMTIME(error_new)("stopped by the host");
}

static gt_status check_time(const instance *self)
{
    if (gt_monotonic_nanoseconds() >= self->sandbox->deadline)
        return gt_limit_check(self->task, GT_LIMIT_CALL_MILLIS, UINT64_MAX, NULL);
    return gt_check_cancelled(self->task);
}

static wasmtime_error_t *on_tick(const wasmtime_context_t *context, void *user, uint64_t *ticks,
                                 wasmtime_update_deadline_kind_t *kind)
{
    (void)context;
    *ticks = 1;
    *kind = WASMTIME_UPDATE_DEADLINE_CONTINUE;
    return stop_unless_ok(user, check_time(user));
}

static gt_status run_method(const gt_task *task, gt_sandbox *sandbox, const gt_method *method,
                            const gt_value *arguments, const gt_value **result)
{
    gt_resources *resources = &sandbox->resources;
    if (!resources->arena)
        resources->arena = gt_arena_new();
    GT_TRY(gt_arena_check(resources->arena, task->error));
    gt_method_call call = {task, sandbox, arguments};
    if (method->receiver)
        GT_TRY(gt_resource_find(task, resources, method->receiver, gt_value_at(arguments, 0),
                                &call.self));
    GT_TRY(method->run(&call));
    *result = call.result;
    return gt_arena_check(resources->arena, task->error);
}

static gt_status run_import(const instance *self, wasmtime_context_t *context,
                            const gt_binding *binding, wasmtime_component_val_t *given,
                            wasmtime_component_val_t *out)
{
    if (!binding->import && !binding->method)
        return gt_fail(self->task->error, GT_ERR_RUNTIME,
                       "it called %s, which this host does not offer", binding->name);
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, self->task->error));
    const gt_task task = {self->task->context, arena, self->task->error};
    const gt_wit_signature *signature = &binding->signature;
    gt_value *arguments = gt_new_list(arena);
    for (size_t i = 0; i < signature->parameters.count; i++) {
        const gt_wit *type = &signature->parameters.parts[i];
        if (binding->method)
            GT_TRY(gt_handles_to_numbers(&task, context, type, &given[i]));
        gt_push(arguments, gt_wit_lift(arena, type, &given[i]));
    }
    GT_TRY(gt_arena_check(arena, task.error));

    const gt_value *result = NULL;
    if (binding->method)
        GT_TRY(run_method(&task, self->sandbox, binding->method, arguments, &result));
    else if (binding->import->act)
        GT_TRY(binding->import->act(&task, self->sandbox, arguments));
    else
        result = binding->import->run(&task, self->sandbox, arguments);
    GT_TRY(gt_task_end(&task, check_time(self)));
    if (signature->result.is_void)
        return GT_OK;
    wasmtime_component_val_t borrowed;
    GT_TRY(gt_wit_lower(&task, &signature->result, result, &borrowed));
    COMPONENT(val_clone)(&borrowed, out); /* Wasmtime frees a result. */
    return binding->method ? gt_numbers_to_handles(&task, context, &signature->result, out) : GT_OK;
}

wasmtime_error_t *gt_binding_call(void *binding, wasmtime_context_t *context,
                                  const wasmtime_component_func_type_t *type,
                                  wasmtime_component_val_t *arguments, size_t argument_count,
                                  wasmtime_component_val_t *results, size_t result_count)
{
    (void)type, (void)argument_count, (void)result_count; /* The binding knows them. */
    instance *self = WASMTIME(context_get_data)(context);
    return stop_unless_ok(self, run_import(self, context, binding, arguments, results));
}

/* A new configuration has no arguments, variables, input, files or network. */
static gt_status set_up_wasi(instance *self)
{
    const gt_sandbox *sandbox = self->sandbox;
    wasi_config_t *wasi = gt_wasmtime.wasi_config_new();
    if (sandbox->output && !(self->capture = gt_capture_new(wasi))) {
        gt_wasmtime.wasi_config_delete(wasi);
        return gt_fail_memory(self->task->error);
    }
    if (self->code->traits.reads_files && sandbox->assets &&
        !gt_wasmtime.wasi_config_preopen_dir(wasi, sandbox->assets, "/assets", false)) {
        gt_wasmtime.wasi_config_delete(wasi);
        return gt_fail(self->task->error, GT_ERR_IO, "cannot open its assets in %s",
                       sandbox->assets);
    }
    return gt_wasmtime_check(WASMTIME(context_set_wasi)(self->context, wasi), GT_ERR_RUNTIME,
                             "cannot set up WASI", self->task->error);
}

/* Wasmtime's C API does not tell when it has refused memory. Rust's allocator does, as its last
 * words before the trap. */
static bool ran_out_of_memory(const instance *self)
{
    static const char words[] = "memory allocation of ";
    gt_buffer *output = self->sandbox->output;
    gt_capture_drain(self->capture, output);
    const size_t tail = output ? GT_MIN(output->size, (size_t)LAST_WORDS_SIZE) : 0;
    return tail && memmem(output->data + output->size - tail, tail, words, sizeof words - 1);
}

/* Wasmtime tells its failures apart only in words. */
static gt_status explain(instance *self, wasmtime_error_t *failure, const char *what)
{
    if (!failure)
        return GT_OK;
    gt_error *error = self->task->error, found;
    (void)gt_wasmtime_check(failure, GT_ERR_RUNTIME, what, &found);
    if (self->stopped != GT_OK)
        return self->stopped;
    self->needs_more_memories = strstr(found.message, "memory count too high");
    if (strstr(found.message, "exceeds memory limits") || ran_out_of_memory(self))
        return gt_limit_check(self->task, GT_LIMIT_CALL_MEMORY, UINT64_MAX, NULL);
    if (strstr(found.message, "hostcall"))
        return gt_fail(error, GT_ERR_LIMIT,
                       "it handed over more data at once than Wasmtime takes: about 2.6 MiB as "
                       "bytes, or 128 MiB as text");
    gt_error_set(error, GT_ERR_RUNTIME, NULL, 0, "%s", found.message);
    if (strstr(found.message, "unreachable")) /* which is how a refused allocation ends */
        gt_error_hint(error,
                      "it has panicked, or needs more than %" PRIu64 " bytes (--max-call-memory)",
                      self->task->context.limits[GT_LIMIT_CALL_MEMORY]);
    return GT_ERR_RUNTIME;
}

static gt_status instantiate(instance *self)
{
    const gt_code *code = self->code;
    const uint64_t *limits = self->task->context.limits;
    self->sandbox->deadline =
        gt_add_capped(gt_monotonic_nanoseconds(),
                      gt_multiply_capped(limits[GT_LIMIT_CALL_MILLIS], GT_NANOSECONDS_PER_MILLI));
    gt_engine_enter(code->engine);
    self->store = WASMTIME(store_new)(code->wasm_engine, self, NULL);
    self->context = WASMTIME(store_context)(self->store);

    const uint64_t share = GT_MIN(limits[GT_LIMIT_CALL_MEMORY] / code->memories, INT64_MAX);
    WASMTIME(store_limiter)
    (self->store, (int64_t)share, MOST_TABLE_ELEMENTS, MOST_INSTANCES, MOST_TABLES, code->memories);
    WASMTIME(store_epoch_deadline_callback)(self->store, on_tick, self, NULL);
    WASMTIME(context_set_epoch_deadline)(self->context, 1);
    if (code->uses_wasi)
        GT_TRY(set_up_wasi(self));
    return explain(
        self,
        COMPONENT(linker_instantiate)(code->linker, self->context, code->component, &self->handle),
        "it does not instantiate");
}

/* Wasmtime limits each memory alone, and does not say how many a component has. Nearly always it
 * has one. */
gt_status gt_code_try(const gt_task *task, gt_code *code)
{
    for (code->memories = 1;; code->memories++) {
        gt_sandbox sandbox = {0};
        GT_AUTO(instance) self = {task, code, &sandbox};
        const gt_status status = instantiate(&self);
        if (!self.needs_more_memories || code->memories == MOST_MEMORIES)
            return status == GT_ERR_RUNTIME ? gt_error_rekind(task->error, GT_ERR_INVALID) : status;
    }
}

gt_status gt_code_call(const gt_task *task, const gt_code *code, const gt_function *function,
                       gt_sandbox *sandbox, const gt_value *arguments, const gt_value **result)
{
    GT_TRY(gt_stack_require(GT_STACK_FOR_WASM, "calling a component", task->error));
    const gt_wit_signature *signature = &function->signature;
    wasmtime_component_val_t lowered, returned = {0};
    GT_TRY((function->is_twin ? gt_twin_lower : gt_wit_lower)(task, &signature->parameters,
                                                              arguments, &lowered));

    GT_AUTO(instance) self = {task, code, sandbox};
    GT_TRY(instantiate(&self));
    wasmtime_component_func_t callee;
    if (!COMPONENT(instance_get_func)(&self.handle, self.context, function->index, &callee))
        return gt_fail(task->error, GT_ERR_RUNTIME, "its export cannot be called");
    GT_TRY(explain(&self,
                   COMPONENT(func_call)(&callee, self.context, lowered.of.tuple.data,
                                        lowered.of.tuple.size, &returned,
                                        signature->result.is_void ? 0 : 1),
                   "it stopped"));
    gt_status status = GT_OK;
    if (function->is_twin)
        status = gt_twin_lift(task, &signature->result, &returned, result);
    else
        *result = gt_wit_lift(task->arena, &signature->result, &returned);
    COMPONENT(val_delete)(&returned);
    return gt_task_end(task, status);
}
