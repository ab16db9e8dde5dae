/* Times gt_runtime_invoke against Wasmtime alone, which gets its arguments ready-made, has no
 * guards, and leaves the result undecoded. The component may import nothing but WASI.
 *
 * Usage: bench_call PACK COMPONENT.OPERATION JSON; prints the median microseconds of each. */
#include <stdio.h>

#include "base/io/clock.h"
#include "runtime/pack_list.h"
#include "runtime/worlds.h"
#include "value/codec/codec.h"

enum {
    ROUNDS = 3001
};

typedef struct bare {
    wasm_engine_t *engine;
    wasmtime_component_t *component;
    wasmtime_component_linker_t *linker;
    wasmtime_component_export_index_t *function;
    wasmtime_component_val_t arguments;
} bare;

static gt_status check(const gt_task *task, wasmtime_error_t *failure)
{
    return gt_wasmtime_check(failure, GT_ERR_RUNTIME, "Wasmtime alone", task->error);
}

static gt_status compile_bare(const gt_task *task, const gt_target *target, bare *self)
{
    const gt_loaded_pack *pack = target->pack;
    const gt_component *listed = pack->manifest->components[target->component - pack->components];
    const gt_entry *entry = gt_pack_find(pack->pack, listed->wasm_entry);
    const void *wasm;
    GT_TRY(gt_pack_read(pack->pack, entry, task->arena, &wasm, task->error));

    wasm_config_t *config = gt_wasmtime.wasm_config_new();
    WASMTIME(config_wasm_component_model_async_set)(config, false);
    WASMTIME(config_concurrency_support_set)(config, false);
    self->engine = gt_wasmtime.wasm_engine_new_with_config(config);
    self->linker = COMPONENT(linker_new)(self->engine);
    GT_TRY(check(task, COMPONENT(linker_add_wasip2)(self->linker)));
    return check(task, COMPONENT(new)(self->engine, wasm, entry->size, &self->component));
}

static gt_status prepare_bare(const gt_task *task, const gt_target *target, const gt_caller *caller,
                              const gt_value *input, bare *self)
{
    GT_TRY(compile_bare(task, target, self));
    const gt_function *function = target->program->functions[target->world];
    const wasmtime_component_export_index_t *instance = COMPONENT(get_export_index)(
        self->component, NULL, function->interface, strlen(function->interface));
    self->function =
        COMPONENT(get_export_index)(self->component, instance, "invoke", strlen("invoke"));
    if (!self->function)
        return gt_fail(task->error, GT_ERR_USAGE, "the component has no \"invoke\"");
    const gt_attempt request = {caller, NULL, target->operation, input, 1};
    const gt_value *arguments;
    GT_TRY(gt_world_arguments(task, target->world, &request, &arguments));
    return gt_wit_lower(task, &function->signature.parameters, arguments, &self->arguments);
}

static gt_status call_bare(const gt_task *task, const bare *self)
{
    wasmtime_store_t *store = WASMTIME(store_new)(self->engine, NULL, NULL);
    wasmtime_context_t *context = WASMTIME(store_context)(store);
    GT_TRY(check(task, WASMTIME(context_set_wasi)(context, gt_wasmtime.wasi_config_new())));
    wasmtime_component_instance_t instance;
    GT_TRY(check(task,
                 COMPONENT(linker_instantiate)(self->linker, context, self->component, &instance)));
    wasmtime_component_func_t function;
    COMPONENT(instance_get_func)(&instance, context, self->function, &function);
    wasmtime_component_val_t result = {0};
    GT_TRY(check(task, COMPONENT(func_call)(&function, context, self->arguments.of.tuple.data,
                                            self->arguments.of.tuple.size, &result, 1)));
    COMPONENT(val_delete)(&result);
    WASMTIME(store_delete)(store);
    return GT_OK;
}

static gt_status call_ours(const gt_task *task, gt_runtime *runtime, const char *reference,
                           const gt_value *input)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_invoke_result *result;
    GT_TRY(gt_runtime_invoke(runtime, reference, input, NULL, arena, &result, task->error));
    return result->failed ? gt_fail(task->error, GT_ERR_RUNTIME, "the call failed") : GT_OK;
}

static int compare_times(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

static double median_microseconds(uint64_t *times)
{
    qsort(times, ROUNDS, sizeof *times, compare_times);
    const uint64_t middle = times[ROUNDS / 2];
    return (double)middle / 1000;
}

static gt_status measure(const gt_task *task, const char *path, const char *reference,
                         const char *json)
{
    const gt_value *input;
    GT_TRY(gt_json_parse(task, gt_str_of(json), NULL, &input));
    GT_OWNED(gt_runtime) runtime = NULL;
    GT_TRY(gt_runtime_new(NULL, &runtime, task->error));
    GT_TRY(gt_runtime_load(runtime, &path, 1, NULL, NULL, task->error));
    GT_AUTO(gt_target) target = {0};
    GT_TRY(gt_target_find(task, runtime, NULL, reference, NULL, &target));
    const gt_caller caller = runtime->services.grant.caller;
    bare alone = {0};
    GT_TRY(prepare_bare(task, &target, &caller, input, &alone));

    static uint64_t theirs[ROUNDS], ours[ROUNDS];
    for (size_t round = 0; round < ROUNDS;
         round++) { /* in turns, so that both meet the same load */
        const uint64_t start = gt_monotonic_nanoseconds();
        GT_TRY(call_bare(task, &alone));
        const uint64_t middle = gt_monotonic_nanoseconds();
        GT_TRY(call_ours(task, runtime, reference, input));
        ours[round] = gt_monotonic_nanoseconds() - middle;
        theirs[round] = middle - start;
    }
    printf("%.1f %.1f\n", median_microseconds(theirs), median_microseconds(ours));
    return GT_OK;
}

int main(int argc, char **argv)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error = {.message = "usage: bench_call PACK COMPONENT.OPERATION JSON"};
    const gt_task task = gt_task_default(arena, &error);
    if (argc == 4 && measure(&task, argv[1], argv[2], argv[3]) == GT_OK)
        return 0;
    (void)fprintf(stderr, "%s\n", error.message);
    return 1;
}
