/* Hosts a bundle, and counts the processor time that it spends inside Wasmtime: to make an
 * instance, run it and free it, without the imports that it calls back.
 *
 * Usage: bench_host BUNDLE. It prints its address, and then those seconds so far for each line that
 * it reads. It stops at the end of its input. */
#include <stdio.h>
#include <time.h>

#include <gtpack/start.h>

#include "base/io/clock.h"
#include "runtime/runtime.h"
#include "runtime/wasm/code.h"

static gt_wasmtime_table real;
static _Atomic int64_t nanoseconds_inside;

static int64_t thread_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * GT_NANOSECONDS_PER_SECOND + now.tv_nsec;
}

static wasmtime_error_t *instantiate(const wasmtime_component_linker_t *linker,
                                     wasmtime_context_t *context,
                                     const wasmtime_component_t *component,
                                     wasmtime_component_instance_t *instance)
{
    const int64_t start = thread_nanoseconds();
    wasmtime_error_t *failure =
        real.wasmtime_component_linker_instantiate(linker, context, component, instance);
    nanoseconds_inside += thread_nanoseconds() - start;
    return failure;
}

static wasmtime_error_t *call(const wasmtime_component_func_t *function,
                              wasmtime_context_t *context,
                              const wasmtime_component_val_t *arguments, size_t argument_count,
                              wasmtime_component_val_t *results, size_t result_count)
{
    const int64_t start = thread_nanoseconds();
    wasmtime_error_t *failure = real.wasmtime_component_func_call(
        function, context, arguments, argument_count, results, result_count);
    nanoseconds_inside += thread_nanoseconds() - start;
    return failure;
}

static void delete_store(wasmtime_store_t *store)
{
    const int64_t start = thread_nanoseconds();
    real.wasmtime_store_delete(store);
    nanoseconds_inside += thread_nanoseconds() - start;
}

static wasmtime_error_t *call_back(void *binding, wasmtime_context_t *context,
                                   const wasmtime_component_func_type_t *type,
                                   wasmtime_component_val_t *arguments, size_t argument_count,
                                   wasmtime_component_val_t *results, size_t result_count)
{
    const int64_t start = thread_nanoseconds();
    wasmtime_error_t *failure =
        gt_binding_call(binding, context, type, arguments, argument_count, results, result_count);
    nanoseconds_inside -= thread_nanoseconds() - start;
    return failure;
}

static wasmtime_error_t *add_import(wasmtime_component_linker_instance_t *into, const char *name,
                                    size_t size, wasmtime_component_func_callback_t callback,
                                    void *binding, void (*finalizer)(void *))
{
    (void)callback; /* It is always gt_binding_call. */
    return real.wasmtime_component_linker_instance_add_func(into, name, size, call_back, binding,
                                                            finalizer);
}

static void *answer_lines(void *server)
{
    for (int byte; (byte = getchar()) != EOF;)
        if (byte == '\n')
            printf("%.6f\n", (double)nanoseconds_inside / GT_NANOSECONDS_PER_SECOND);
    gt_bundle_server_stop(server);
    return NULL;
}

static gt_status host(const char *path, gt_error *error)
{
    GT_TRY(gt_wasmtime_load(error));
    real = gt_wasmtime;
    COMPONENT(linker_instantiate) = instantiate;
    COMPONENT(func_call) = call;
    WASMTIME(store_delete) = delete_store;
    COMPONENT(linker_instance_add_func) = add_import;

    const gt_server_options http = {sizeof http, .listen = "0"};
    gt_bundle_server *server;
    GT_TRY(gt_bundle_server_new(path, &(gt_start_options){sizeof(gt_start_options), .http = &http},
                                &server, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_value *description;
    GT_TRY(gt_bundle_server_describe(server, arena, &description, error));
    printf("%s\n", gt_get_text(description, "origin"));
    pthread_t reader;
    if (pthread_create(&reader, NULL, answer_lines, server) != 0)
        return gt_fail_memory(error);
    return gt_bundle_server_run(server, error);
}

int main(int argc, char **argv)
{
    gt_error error = {.message = "usage: bench_host BUNDLE"};
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 2 && host(argv[1], &error) == GT_OK)
        return 0;
    (void)fprintf(stderr, "%s\n", error.message);
    return 1;
}
