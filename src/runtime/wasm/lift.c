/* From a component's values to our document tree. */
#include "runtime/wasm/wit.h"

typedef wasmtime_component_val_t val;

static gt_str str_of_name(wasm_name_t name)
{
    return name.size ? (gt_str){name.data, name.size} : GT_STR("");
}

static const gt_value *lift_bytes(gt_arena *arena, const wasmtime_component_vallist_t *list)
{
    char *bytes = gt_arena_bytes(arena, list->size);
    gt_value *value = GT_NEW(arena, gt_value);
    if (!bytes || !value)
        return NULL;
    for (size_t i = 0; i < list->size; i++)
        bytes[i] = (char)list->data[i].of.u8;
    *value = (gt_value){.type = GT_BYTES, .as.str = {bytes, list->size}};
    return value;
}

static const gt_value *lift_items(gt_arena *arena, const gt_wit *type, const val *items,
                                  size_t count)
{
    const bool is_tuple = type->kind == WASMTIME_COMPONENT_VALTYPE_TUPLE;
    gt_value *list = gt_new_group(arena, GT_LIST, count);
    for (size_t i = 0; i < count; i++)
        gt_push(list, gt_wit_lift(arena, &type->parts[is_tuple ? i : 0], &items[i]));
    return list;
}

static const gt_value *lift_record(gt_arena *arena, const gt_wit *type,
                                   const wasmtime_component_valrecord_t *record)
{
    gt_value *map = gt_new_group(arena, GT_MAP, type->count);
    for (size_t i = 0; i < type->count; i++)
        gt_put_str(map, type->parts[i].name,
                   gt_wit_lift(arena, &type->parts[i], &record->data[i].val));
    return map;
}

static const gt_value *lift_case(gt_arena *arena, const gt_wit *type, gt_str name,
                                 const val *payload)
{
    gt_value *map = gt_new_group(arena, GT_MAP, 1);
    for (size_t i = 0; i < type->count; i++)
        if (gt_str_equal(type->parts[i].name, name))
            gt_put_str(map, name, gt_wit_lift(arena, &type->parts[i], payload));
    return map;
}

static const gt_value *lift_flags(gt_arena *arena, const wasmtime_component_valflags_t *flags)
{
    gt_value *map = gt_new_group(arena, GT_MAP, flags->size);
    for (size_t i = 0; i < flags->size; i++)
        gt_put_str(map, str_of_name(flags->data[i]), gt_new_null(arena));
    return map;
}

const gt_value *gt_wit_lift(gt_arena *arena, const gt_wit *type, const val *value)
{
    if (!value || type->is_void)
        return gt_new_null(arena);
    const wasmtime_component_valunion_t *of = &value->of;
    switch (value->kind) {
    case WASMTIME_COMPONENT_BOOL:
        return gt_new_bool(arena, of->boolean);
    case WASMTIME_COMPONENT_U32:
        return gt_new_uint(arena, of->u32);
    case WASMTIME_COMPONENT_U64:
        return gt_new_uint(arena, of->u64);
    case WASMTIME_COMPONENT_STRING:
        return gt_new_str(arena, str_of_name(of->string));
    case WASMTIME_COMPONENT_ENUM:
        return gt_new_str(arena, str_of_name(of->enumeration));
    case WASMTIME_COMPONENT_LIST:
        return type->parts->kind == WASMTIME_COMPONENT_VALTYPE_U8
                   ? lift_bytes(arena, &of->list)
                   : lift_items(arena, type, of->list.data, of->list.size);
    case WASMTIME_COMPONENT_TUPLE:
        return lift_items(arena, type, of->tuple.data, of->tuple.size);
    case WASMTIME_COMPONENT_RECORD:
        return lift_record(arena, type, &of->record);
    case WASMTIME_COMPONENT_FLAGS:
        return lift_flags(arena, &of->flags);
    case WASMTIME_COMPONENT_OPTION:
        return gt_wit_lift(arena, type->parts, of->option);
    case WASMTIME_COMPONENT_RESULT:
        return lift_case(arena, type, of->result.is_ok ? GT_STR("ok") : GT_STR("err"),
                         of->result.val);
    case WASMTIME_COMPONENT_VARIANT:
        return lift_case(arena, type, str_of_name(of->variant.discriminant), of->variant.val);
    default:
        return gt_new_null(arena);
    }
}
