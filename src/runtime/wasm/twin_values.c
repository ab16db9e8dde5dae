/* Converts between our document tree and the values of a twin. */
#include "base/text/text.h"
#include "runtime/wasm/twin.h"

typedef wasmtime_component_val_t val;

/* Returns GT_TEXT or GT_BYTES for a type that a twin passes as a string, or else GT_ABSENT. */
static gt_type data_type(const gt_wit *type)
{
    if (type->kind == WASMTIME_COMPONENT_VALTYPE_STRING)
        return GT_TEXT;
    const bool is_bytes = type->kind == WASMTIME_COMPONENT_VALTYPE_LIST && type->count &&
                          type->parts->kind == WASMTIME_COMPONENT_VALTYPE_U8;
    return is_bytes ? GT_BYTES : GT_ABSENT;
}

static bool fits(const gt_wit *twin, const gt_wit *original);

static bool parts_fit(const gt_wit *twin, const gt_wit *original)
{
    if (twin->count != original->count)
        return false;
    for (size_t i = 0; i < twin->count; i++)
        if (!fits(&twin->parts[i], &original->parts[i]))
            return false;
    return true;
}

static bool fits(const gt_wit *twin, const gt_wit *original)
{
    if (twin->is_void || original->is_void)
        return false;
    switch (twin->kind) {
    case WASMTIME_COMPONENT_VALTYPE_STRING:
        return data_type(original) != GT_ABSENT;
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        return original->kind == WASMTIME_COMPONENT_VALTYPE_RECORD && parts_fit(twin, original);
    case WASMTIME_COMPONENT_VALTYPE_BOOL:
    case WASMTIME_COMPONENT_VALTYPE_U32:
    case WASMTIME_COMPONENT_VALTYPE_U64:
    case WASMTIME_COMPONENT_VALTYPE_OPTION:
    case WASMTIME_COMPONENT_VALTYPE_RESULT:
        return original->kind == twin->kind && parts_fit(twin, original);
    default:
        return false;
    }
}

bool gt_twin_fits(const gt_wit_signature *twin, const gt_wit_signature *original)
{
    return parts_fit(&twin->parameters, &original->parameters) &&
           fits(&twin->result, &original->result);
}

/* Wasmtime takes and gives every string as UTF-8, so each byte becomes a code point. */
static val widen(gt_arena *arena, gt_str bytes)
{
    size_t size = bytes.size;
    for (size_t i = 0; i < bytes.size; i++)
        size += (unsigned char)bytes.data[i] >> 7;
    char *text = gt_arena_bytes(arena, size), *at = text;
    for (size_t i = 0; text && i < bytes.size; i++) {
        const unsigned byte = (unsigned char)bytes.data[i];
        if (byte >= 0x80)
            *at++ = (char)(0xc0 | byte >> 6);
        *at++ = (char)(byte >= 0x80 ? byte & 0xbf : byte);
    }
    return (val){WASMTIME_COMPONENT_STRING, {.string = {size, text}}};
}

static gt_status lower_as_tuple(const gt_task *task, const gt_wit *type, const gt_value *value,
                                val *lowered)
{
    val *items = GT_NEW_ARRAY(task->arena, val, type->count);
    if (!items)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < type->count; i++) {
        const gt_wit *part = &type->parts[i];
        const bool is_field = type->kind == WASMTIME_COMPONENT_VALTYPE_RECORD;
        GT_TRY(gt_twin_lower(task, part,
                             is_field ? gt_get_str(value, part->name) : gt_value_at(value, i),
                             &items[i]));
    }
    *lowered = (val){WASMTIME_COMPONENT_TUPLE, {.tuple = {type->count, items}}};
    return GT_OK;
}

gt_status gt_twin_lower(const gt_task *task, const gt_wit *type, const gt_value *value,
                        val *lowered)
{
    const gt_type data = data_type(type);
    if (data != GT_ABSENT && (gt_value_is_none(value) || value->type == data)) {
        *lowered = widen(task->arena, gt_value_str(value));
        return gt_arena_check(task->arena, task->error);
    }
    if (type->kind == WASMTIME_COMPONENT_VALTYPE_RECORD ||
        type->kind == WASMTIME_COMPONENT_VALTYPE_TUPLE)
        return lower_as_tuple(task, type, value, lowered);
    if (type->kind != WASMTIME_COMPONENT_VALTYPE_OPTION || gt_value_is_none(value))
        return gt_wit_lower(task, type, value, lowered);
    val *box = GT_NEW(task->arena, val);
    *lowered = (val){WASMTIME_COMPONENT_OPTION, {.option = box}};
    return box ? gt_twin_lower(task, type->parts, value, box) : gt_fail_memory(task->error);
}

static gt_status narrow(const gt_task *task, gt_type type, wasm_name_t text,
                        const gt_value **lifted)
{
    char *bytes = gt_arena_bytes(task->arena, text.size);
    gt_value *value = GT_NEW(task->arena, gt_value);
    if (!bytes || !value)
        return gt_fail_memory(task->error);
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        unsigned byte = (unsigned char)text.data[i];
        if (byte >= 0x80 && i + 1 < text.size)
            byte = byte << 6 | ((unsigned char)text.data[++i] & 0x3f);
        bytes[size++] = (char)byte;
    }
    bytes[size] = '\0';
    *value = (gt_value){.type = (uint8_t)type, .as.str = {bytes, size}};
    if (type == GT_TEXT && !gt_utf8_is_valid(value->as.str))
        return gt_fail(task->error, GT_ERR_RUNTIME, "its result has a string that is not UTF-8");
    *lifted = value;
    return GT_OK;
}

/* Lifts `count` values, of the types at `parts`, into a map by the names of those types. */
static gt_status lift_as_map(const gt_task *task, const gt_wit *parts, const val *items,
                             size_t count, const gt_value **lifted)
{
    gt_value *map = gt_new_group(task->arena, GT_MAP, count);
    for (size_t i = 0; i < count; i++) {
        const gt_value *member;
        GT_TRY(gt_twin_lift(task, &parts[i], &items[i], &member));
        gt_put_str(map, parts[i].name, member);
    }
    *lifted = map;
    return GT_OK;
}

gt_status gt_twin_lift(const gt_task *task, const gt_wit *type, const val *value,
                       const gt_value **lifted)
{
    const wasmtime_component_valunion_t *of = &value->of;
    if (value->kind == WASMTIME_COMPONENT_STRING)
        return narrow(task, data_type(type), of->string, lifted);
    if (value->kind == WASMTIME_COMPONENT_TUPLE)
        return lift_as_map(task, type->parts, of->tuple.data, type->count, lifted);
    if (value->kind == WASMTIME_COMPONENT_RESULT)
        return lift_as_map(task, &type->parts[!of->result.is_ok], of->result.val, 1, lifted);
    if (value->kind == WASMTIME_COMPONENT_OPTION && of->option)
        return gt_twin_lift(task, type->parts, of->option, lifted);
    *lifted = gt_wit_lift(task->arena, type, value);
    return GT_OK;
}
