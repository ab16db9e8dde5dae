/* Copies a function's type out of Wasmtime once, so that calls need not ask for it again. */
#include "runtime/wasm/wit.h"

typedef wasmtime_component_valtype_t valtype;

static size_t count_parts(const valtype *type)
{
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_LIST:
    case WASMTIME_COMPONENT_VALTYPE_OPTION:
        return 1;
    case WASMTIME_COMPONENT_VALTYPE_RESULT:
        return 2;
    case WASMTIME_COMPONENT_VALTYPE_RECORD:
        return COMPONENT(record_type_field_count)(type->of.record);
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        return COMPONENT(tuple_type_types_count)(type->of.tuple);
    case WASMTIME_COMPONENT_VALTYPE_VARIANT:
        return COMPONENT(variant_type_case_count)(type->of.variant);
    default:
        return 0;
    }
}

/* False for a case without a payload. */
static bool get_part(const valtype *type, size_t index, gt_str *name, valtype *part)
{
    bool has_payload = false;
    switch (type->kind) {
    case WASMTIME_COMPONENT_VALTYPE_LIST:
        COMPONENT(list_type_element)(type->of.list, part);
        return true;
    case WASMTIME_COMPONENT_VALTYPE_OPTION:
        COMPONENT(option_type_ty)(type->of.option, part);
        return true;
    case WASMTIME_COMPONENT_VALTYPE_RESULT:
        *name = index ? GT_STR("err") : GT_STR("ok");
        return (index ? COMPONENT(result_type_err) : COMPONENT(result_type_ok))(type->of.result,
                                                                                part);
    case WASMTIME_COMPONENT_VALTYPE_RECORD:
        return COMPONENT(record_type_field_nth)(type->of.record, index, &name->data, &name->size,
                                                part);
    case WASMTIME_COMPONENT_VALTYPE_TUPLE:
        return COMPONENT(tuple_type_types_nth)(type->of.tuple, index, part);
    default:
        return COMPONENT(variant_type_case_nth)(type->of.variant, index, &name->data, &name->size,
                                                &has_payload, part) &&
               has_payload;
    }
}

static void make_room(gt_arena *arena, gt_wit *wit, size_t count)
{
    wit->parts = count ? GT_NEW_ARRAY(arena, gt_wit, count) : NULL;
    wit->count = wit->parts ? count : 0;
}

/* Takes over `type`, which is NULL for none. Validation has bounded its depth and its size. */
static gt_wit reflect(gt_arena *arena, gt_str name, valtype *type)
{
    gt_wit wit = {.is_void = !type, .name = gt_str_of(gt_arena_str(arena, name))};
    if (!type)
        return wit;
    wit.kind = type->kind;
    make_room(arena, &wit, count_parts(type));
    for (size_t i = 0; i < wit.count; i++) {
        valtype part;
        gt_str part_name = name;
        const bool present = get_part(type, i, &part_name, &part);
        wit.parts[i] = reflect(arena, part_name, present ? &part : NULL);
    }
    COMPONENT(valtype_delete)(type);
    return wit;
}

gt_wit_signature gt_signature_of(gt_arena *arena, const wasmtime_component_func_type_t *type)
{
    gt_wit parameters = {.kind = WASMTIME_COMPONENT_VALTYPE_TUPLE, .name = GT_STR("parameters")};
    make_room(arena, &parameters, COMPONENT(func_type_param_count)(type));
    valtype part;
    for (size_t i = 0; i < parameters.count; i++) {
        gt_str name;
        if (COMPONENT(func_type_param_nth)(type, i, &name.data, &name.size, &part))
            parameters.parts[i] = reflect(arena, name, &part);
    }
    const bool has_result = COMPONENT(func_type_result)(type, &part);
    return (gt_wit_signature){parameters,
                              reflect(arena, GT_STR("result"), has_result ? &part : NULL)};
}

const gt_wit *gt_wit_field(const gt_wit *record, const char *name)
{
    if (!record || record->kind != WASMTIME_COMPONENT_VALTYPE_RECORD)
        return NULL;
    for (size_t i = 0; i < record->count; i++)
        if (gt_str_is(record->parts[i].name, name))
            return &record->parts[i];
    return NULL;
}
