/* The types of a component's functions, and its values to and from our document tree.
 *
 *     list<u8>  bytes            record   a map by field name     option  null, or the value
 *     tuple     a list           enum     the case's name         variant, result  {case: payload}
 *     flags     a map whose keys are those that are set
 *
 * One interface comes in several shapes, so values are built from the type that a component really
 * has: a field that the type lacks is dropped, and one that the map lacks is empty. */
#ifndef GT_RUNTIME_WASM_WIT_H
#define GT_RUNTIME_WASM_WIT_H

#include "base/task.h"
#include "runtime/wasm/wasmtime.h"
#include "value/value.h"

typedef struct gt_wit {
    wasmtime_component_valtype_kind_t kind;
    bool is_void; /* a case without a payload, or no result */
    gt_str name;  /* as a field, a case or a parameter; ends in NUL */
    size_t count;
    struct gt_wit *parts; /* fields, cases, or the one element type */
} gt_wit;

typedef struct gt_wit_signature {
    gt_wit parameters; /* a tuple */
    gt_wit result;
} gt_wit_signature;

/* Marks the arena if memory runs out. */
gt_wit_signature gt_signature_of(gt_arena *arena, const wasmtime_component_func_type_t *type);

/* A record's field, or NULL. Takes NULL. */
const gt_wit *gt_wit_field(const gt_wit *record, const char *name);

/* The most bytes in a list<u8> for a call under the task's limits: Wasmtime's C API spends a whole
 * value on each. */
static inline uint64_t gt_wit_most_bytes(const gt_task *task)
{
    return task->context.limits[GT_LIMIT_CALL_MEMORY] / sizeof(wasmtime_component_val_t);
}

/* `*lowered` lives in the task's arena and borrows from `type` and `value`: Wasmtime must not
 * free it. A value that does not fit the type is GT_ERR_RUNTIME. */
gt_status gt_wit_lower(const gt_task *task, const gt_wit *type, const gt_value *value,
                       wasmtime_component_val_t *lowered);
/* A copy in the arena. What no interface of ours uses, such as a float, becomes null. */
const gt_value *gt_wit_lift(gt_arena *arena, const gt_wit *type,
                            const wasmtime_component_val_t *value);

#endif
