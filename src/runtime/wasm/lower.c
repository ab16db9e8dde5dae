/* From our document tree to a component's values, led by their type. */
#include <inttypes.h>

#include "runtime/wasm/wit.h"

typedef wasmtime_component_val_t val;

static gt_status fail_type(const gt_task *task, const gt_wit *type)
{
    return gt_fail(task->error, GT_ERR_RUNTIME,
                   "its \"%s\" does not have the type that the interface gives it",
                   type->name.data);
}

/* Wasmtime only reads it. */
static wasm_name_t borrow(gt_str text)
{
    return (wasm_name_t){text.size, (char *)text.data};
}

static gt_status lower_boxed(const gt_task *task, const gt_wit *type, const gt_value *value,
                             val **box)
{
    if (type->is_void)
        return GT_OK;
    *box = GT_NEW(task->arena, val);
    return *box ? gt_wit_lower(task, type, value, *box) : gt_fail_memory(task->error);
}

static gt_status lower_bytes(const gt_task *task, gt_str bytes, val *out)
{
    if (bytes.size > gt_wit_most_bytes(task))
        return gt_hint(gt_fail(task->error, GT_ERR_LIMIT,
                               "%zu bytes are more than the %" PRIu64 " that it can be given",
                               bytes.size, gt_wit_most_bytes(task)),
                       task->error, "raise --max-call-memory: each byte takes %zu", sizeof(val));
    val *items = GT_NEW_ARRAY(task->arena, val, bytes.size + 1);
    if (!items)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < bytes.size; i++) {
        items[i].kind = WASMTIME_COMPONENT_U8;
        items[i].of.u8 = (uint8_t)bytes.data[i];
    }
    *out = (val){WASMTIME_COMPONENT_LIST, {.list = {bytes.size, items}}};
    return GT_OK;
}

static gt_status lower_items(const gt_task *task, const gt_wit *type, const gt_value *list,
                             val *out)
{
    const bool is_tuple = type->kind == WASMTIME_COMPONENT_VALTYPE_TUPLE;
    const size_t count = gt_value_count(list);
    if (is_tuple && count != type->count)
        return fail_type(task, type);
    val *items = GT_NEW_ARRAY(task->arena, val, count + 1);
    if (!items)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < count; i++)
        GT_TRY(gt_wit_lower(task, &type->parts[is_tuple ? i : 0], gt_value_at(list, i), &items[i]));
    *out = is_tuple ? (val){WASMTIME_COMPONENT_TUPLE, {.tuple = {count, items}}}
                    : (val){WASMTIME_COMPONENT_LIST, {.list = {count, items}}};
    return GT_OK;
}

static gt_status lower_record(const gt_task *task, const gt_wit *type, const gt_value *map,
                              val *out)
{
    wasmtime_component_valrecord_entry_t *fields =
        GT_NEW_ARRAY(task->arena, wasmtime_component_valrecord_entry_t, type->count);
    if (!fields)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < type->count; i++) {
        const gt_wit *field = &type->parts[i];
        fields[i].name = borrow(field->name);
        GT_TRY(gt_wit_lower(task, field, gt_get_str(map, field->name), &fields[i].val));
    }
    *out = (val){WASMTIME_COMPONENT_RECORD, {.record = {type->count, fields}}};
    return GT_OK;
}

static gt_status lower_flags(const gt_task *task, const gt_value *map, val *out)
{
    wasm_name_t *names = GT_NEW_ARRAY(task->arena, wasm_name_t, gt_value_count(map) + 1);
    if (!names)
        return gt_fail_memory(task->error);
    *out = (val){WASMTIME_COMPONENT_FLAGS, {.flags = {gt_value_count(map), names}}};
    GT_EACH_MEMBER (flag, map)
        *names++ = borrow(flag->key);
    return GT_OK;
}

static gt_status lower_case(const gt_task *task, const gt_wit *type, const gt_value *map, val *out)
{
    for (size_t i = 0; i < type->count; i++) {
        const gt_wit *part = &type->parts[i];
        const gt_value *payload = gt_get_str(map, part->name);
        if (!payload)
            continue;
        val *box = NULL;
        GT_TRY(lower_boxed(task, part, payload, &box));
        *out = type->kind == WASMTIME_COMPONENT_VALTYPE_RESULT
                   ? (val){WASMTIME_COMPONENT_RESULT, {.result = {i == 0, box}}}
                   : (val){WASMTIME_COMPONENT_VARIANT, {.variant = {borrow(part->name), box}}};
        return GT_OK;
    }
    return fail_type(task, type);
}

/* A number too large for its type, such as a deadline of "never", becomes the largest that fits. */
static bool lower_number(const gt_wit *type, const gt_value *value, val *out)
{
    uint64_t number = 0;
    if (!gt_value_is_none(value) && !gt_value_uint(value, &number))
        return false;
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_U16:
        *out = (val){WASMTIME_COMPONENT_U16, {.u16 = (uint16_t)GT_MIN(number, UINT16_MAX)}};
        return true;
    case WASMTIME_COMPONENT_VALTYPE_OWN: /* gt_numbers_to_handles does the rest */
    case WASMTIME_COMPONENT_VALTYPE_U32:
        *out = (val){WASMTIME_COMPONENT_U32, {.u32 = (uint32_t)GT_MIN(number, UINT32_MAX)}};
        return true;
    case WASMTIME_COMPONENT_VALTYPE_U64:
        *out = (val){WASMTIME_COMPONENT_U64, {.u64 = number}};
        return true;
    case WASMTIME_COMPONENT_VALTYPE_S64:
        *out = (val){WASMTIME_COMPONENT_S64, {.s64 = (int64_t)GT_MIN(number, INT64_MAX)}};
        return true;
    default:
        return false;
    }
}

/* The type of document value that stands for it; GT_ABSENT if several may. */
static gt_type counterpart(const gt_wit *type)
{
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_BOOL:
        return GT_BOOL;
    case WASMTIME_COMPONENT_VALTYPE_STRING:
    case WASMTIME_COMPONENT_VALTYPE_ENUM:
        return GT_TEXT;
    case WASMTIME_COMPONENT_VALTYPE_LIST:
        return type->parts->kind == WASMTIME_COMPONENT_VALTYPE_U8 ? GT_BYTES : GT_LIST;
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        return GT_LIST;
    case WASMTIME_COMPONENT_VALTYPE_RECORD:
    case WASMTIME_COMPONENT_VALTYPE_FLAGS:
        return GT_MAP;
    default:
        return GT_ABSENT;
    }
}

gt_status gt_wit_lower(const gt_task *task, const gt_wit *type, const gt_value *value, val *lowered)
{
    const gt_type wanted = counterpart(type);
    if (wanted != GT_ABSENT && !gt_value_is_none(value) && value->type != wanted)
        return fail_type(task, type);
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_BOOL:
        *lowered = (val){WASMTIME_COMPONENT_BOOL, {.boolean = gt_value_is_true(value)}};
        return GT_OK;
    case WASMTIME_COMPONENT_VALTYPE_STRING:
        *lowered = (val){WASMTIME_COMPONENT_STRING, {.string = borrow(gt_value_str(value))}};
        return GT_OK;
    case WASMTIME_COMPONENT_VALTYPE_ENUM:
        *lowered = (val){WASMTIME_COMPONENT_ENUM, {.enumeration = borrow(gt_value_str(value))}};
        return GT_OK;
    case WASMTIME_COMPONENT_VALTYPE_LIST:
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        return wanted == GT_BYTES ? lower_bytes(task, gt_value_str(value), lowered)
                                  : lower_items(task, type, value, lowered);
    case WASMTIME_COMPONENT_VALTYPE_RECORD:
        return lower_record(task, type, value, lowered);
    case WASMTIME_COMPONENT_VALTYPE_FLAGS:
        return lower_flags(task, value, lowered);
    case WASMTIME_COMPONENT_VALTYPE_OPTION:
        *lowered = (val){WASMTIME_COMPONENT_OPTION, {.option = NULL}};
        return gt_value_is_none(value) ? GT_OK
                                       : lower_boxed(task, type->parts, value, &lowered->of.option);
    case WASMTIME_COMPONENT_VALTYPE_RESULT:
    case WASMTIME_COMPONENT_VALTYPE_VARIANT:
        return lower_case(task, type, value, lowered);
    default:
        return lower_number(type, value, lowered) ? GT_OK : fail_type(task, type);
    }
}
