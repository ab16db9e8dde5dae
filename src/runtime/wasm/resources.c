/* The table of one call's resources, and their handles on the way through Wasmtime. */
#include "runtime/wasm/resources.h"

typedef wasmtime_component_val_t val;
typedef wasmtime_component_resource_host_t host_handle;

GT_DEFINE_OWNED(host_handle, COMPONENT(resource_host_delete))

enum {
    RESOURCE_COST = 256 /* more than an object, its row here and Wasmtime's row for it */
};

typedef struct row {
    unsigned kind;
    void *object;
} row;

void gt_resources_release(gt_resources *resources)
{
    gt_arena_free(resources->arena);
    gt_buffer_release(&resources->table);
    *resources = (gt_resources){0};
}

gt_status gt_resources_charge(const gt_task *task, gt_resources *resources, uint64_t size)
{
    resources->size = gt_add_capped(resources->size, size);
    return gt_limit_check(task, GT_LIMIT_CALL_MEMORY, resources->size, NULL);
}

gt_status gt_resource_add(const gt_task *task, gt_resources *resources, unsigned kind, void *object,
                          const gt_value **handle)
{
    GT_TRY(gt_resources_charge(task, resources, RESOURCE_COST));
    *handle = gt_new_uint(task->arena, GT_BUFFER_COUNT(&resources->table, row));
    row *added = object ? GT_BUFFER_PUSH(&resources->table, row) : NULL;
    if (!added)
        return gt_fail_memory(task->error);
    *added = (row){kind, object};
    return GT_OK;
}

gt_status gt_resource_find(const gt_task *task, const gt_resources *resources, unsigned kind,
                           const gt_value *handle, void **object)
{
    const row *rows = GT_BUFFER_ITEMS(&resources->table, row);
    uint64_t number;
    if (!gt_value_uint(handle, &number) || number >= GT_BUFFER_COUNT(&resources->table, row) ||
        rows[number].kind != kind)
        return gt_fail(task->error, GT_ERR_RUNTIME, "it passed a handle of the wrong type");
    *object = rows[number].object;
    return GT_OK;
}

typedef struct conversion {
    wasmtime_context_t *context;
    wasmtime_error_t *(*convert)(wasmtime_context_t *context, val *value);
    gt_error *error;
} conversion;

static wasmtime_error_t *to_number(wasmtime_context_t *context, val *value)
{
    GT_OWNED(host_handle) handle = NULL;
    wasmtime_error_t *failure =
        COMPONENT(resource_any_to_host)(context, value->of.resource, &handle);
    if (failure)
        return failure;
    COMPONENT(val_delete)(value);
    *value = (val){WASMTIME_COMPONENT_U32, {.u32 = COMPONENT(resource_host_rep)(handle)}};
    return NULL;
}

static wasmtime_error_t *to_handle(wasmtime_context_t *context, val *value)
{
    GT_OWNED(host_handle)
    handle = COMPONENT(resource_host_new)(true, value->of.u32, GT_RESOURCE_TYPE);
    wasmtime_component_resource_any_t *any = NULL;
    wasmtime_error_t *failure = COMPONENT(resource_host_to_any)(context, handle, &any);
    if (!failure)
        *value = (val){WASMTIME_COMPONENT_RESOURCE, {.resource = any}};
    return failure;
}

/* No function that we offer has a handle inside a record or a variant. */
static gt_status convert_all(const conversion *self, const gt_wit *type, val *value)
{
    if (!value || type->is_void)
        return GT_OK;
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_OWN:
    case WASMTIME_COMPONENT_VALTYPE_BORROW:
        return gt_wasmtime_check(self->convert(self->context, value), GT_ERR_RUNTIME,
                                 "a handle cannot be passed", self->error);
    case WASMTIME_COMPONENT_VALTYPE_OPTION:
        return convert_all(self, type->parts, value->of.option);
    case WASMTIME_COMPONENT_VALTYPE_RESULT:
        return convert_all(self, &type->parts[!value->of.result.is_ok], value->of.result.val);
    case WASMTIME_COMPONENT_VALTYPE_LIST:
        for (size_t i = 0; i < value->of.list.size; i++)
            GT_TRY(convert_all(self, type->parts, &value->of.list.data[i]));
        return GT_OK;
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        for (size_t i = 0; i < value->of.tuple.size; i++)
            GT_TRY(convert_all(self, &type->parts[i], &value->of.tuple.data[i]));
        return GT_OK;
    default:
        return GT_OK;
    }
}

gt_status gt_handles_to_numbers(const gt_task *task, wasmtime_context_t *context,
                                const gt_wit *type, val *value)
{
    return convert_all(&(conversion){context, to_number, task->error}, type, value);
}

gt_status gt_numbers_to_handles(const gt_task *task, wasmtime_context_t *context,
                                const gt_wit *type, val *value)
{
    return convert_all(&(conversion){context, to_handle, task->error}, type, value);
}
